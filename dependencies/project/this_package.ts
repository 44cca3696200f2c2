import { createRequire } from 'node:module';
import { dirname } from 'node:path';

export const PACKAGE_NAME = 'job-submitter';

// The package finds itself by its own name, which holds in a checkout, in an install and in a bundle.
const ownRequire = createRequire(import.meta.url);
const manifestPath = ownRequire.resolve(`${PACKAGE_NAME}/package.json`);

/** The folder of the copy of this package that is running. */
export const PACKAGE_ROOT: string = dirname(manifestPath);

export const VERSION: string = ownRequire(manifestPath).version;
