#!/usr/bin/env node
import { run } from './program.ts';

// The process is left to end by itself: process.exit would cut off output that a pipe has not taken yet.
await run(process.argv.slice(2));
