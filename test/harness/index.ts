// Three sizes of test bed, each ended by `await bed.stop()`. Services run from dist/, so build first.
//
//   startServers()        Redis and NATS alone
//   startCluster()        chosen services and replicas on them, as processes that a test kills and starts
//   startInstallation()   everything under the supervisor, through bin/opsframe
//
// A file that needs no bed to itself calls joinCluster() or joinInstallation(), and is listed in test/suites/.
export { Clients, type RightName, Target } from './clients.ts';
export { Cluster, type ClusterOptions, startCluster } from './cluster.ts';
export { Installation, startInstallation } from './installation.ts';
export { LocalProcess, type Restartable } from './local-process.ts';
export { opsframe, Program, type Result, repository, run, temporaryFolder } from './program.ts';
export { connectNats, freeAddress, Servers, startServers } from './servers.ts';
export { joinCluster, joinInstallation, suite } from './suite.ts';
export { until } from './until.ts';
