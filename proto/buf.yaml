version: v2
lint:
  use:
    - STANDARD
    - COMMENTS
  except:
    # As in Google's API guidelines, calls answer with the resource itself, so gRPC and REST give the same Job.
    - RPC_REQUEST_RESPONSE_UNIQUE
    - RPC_RESPONSE_STANDARD_NAME
breaking:
  use:
    - FILE
