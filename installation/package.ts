import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

// The package is found by its own name, which works from dist/ and from the source, which tests import.
const require = createRequire(import.meta.url);

export const version: string = require('opsframe/package.json').version;
export const packageRoot = dirname(require.resolve('opsframe/package.json'));
export const entryPoint = join(packageRoot, 'bin/opsframe');
