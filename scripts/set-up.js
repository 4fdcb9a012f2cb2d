/** Makes a fresh clone ready to run. When it is ready already, this takes a moment and prints nothing. */
import { build } from './build.js';
import { install } from './install.js';

install();
if (!process.argv.includes('--no-build')) build();
