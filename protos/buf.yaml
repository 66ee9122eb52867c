version: v2
lint:
  use:
    - STANDARD
  # Both RPCs take a Frame and give a FrameResult, so that a client can send the same message either way.
  except:
    - RPC_REQUEST_RESPONSE_UNIQUE
    - RPC_REQUEST_STANDARD_NAME
    - RPC_RESPONSE_STANDARD_NAME
breaking:
  use:
    - FILE
