version: v2
plugins:
  - local: node_modules/.bin/protoc-gen-ts_proto
    out: lib/contracts/gen
    strategy: all
    opt:
      - outputServices=grpc-js
      - outputClientImpl=false
      - oneof=unions-value
      - env=node
      - importSuffix=.js
      - esModuleInterop=true
      - useExactTypes=false
      - exportCommonSymbols=false
      - removeEnumPrefix=true
  # The web console needs the types alone.
  - local: node_modules/.bin/protoc-gen-ts_proto
    out: web/gen
    strategy: all
    opt:
      - onlyTypes=true
      - lowerCaseServiceMethods=true
      - useAsyncIterable=true
      - oneof=unions-value
      - env=browser
      - importSuffix=.js
      - exportCommonSymbols=false
      - removeEnumPrefix=true
