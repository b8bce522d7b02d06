version: v2
lint:
  use:
    - STANDARD
    - COMMENTS
  except:
    # As in Google's API guidelines, calls answer with the resource itself; and Solve takes what SubmitJob takes.
    - RPC_REQUEST_RESPONSE_UNIQUE
    - RPC_REQUEST_STANDARD_NAME
    - RPC_RESPONSE_STANDARD_NAME
breaking:
  use:
    - FILE
