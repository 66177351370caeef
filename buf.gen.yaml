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
