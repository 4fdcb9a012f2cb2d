/** Gives the tests that run the built command a fresh dist/, however vitest was started. */
import { build } from './build.js';

/** @param {import('vitest/node').TestProject} project */
export default function setUp(project) {
  build();
  project.onTestsRerun(build);
}
