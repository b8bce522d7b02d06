#!/bin/sh
# Solves a model file in one call, and prints the ended job: sh curl.sh URL FILE
curl --silent --show-error --fail-with-body --data-binary "@$2" "$1/v1/solve?time_limit=60"
