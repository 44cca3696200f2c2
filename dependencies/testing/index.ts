export { type BlackBox, type BlackBoxOptions, blackBox, type ProcessResult } from './black_box/black_box.ts';
export { assertFrameEqual, assertSchemaEqual } from './compare/assertions.ts';
export type { FrameComparison, SchemaComparison } from './compare/options.ts';
export { readFixture } from './fixtures.ts';
export { type JobOptions, testConfig } from './job_config.ts';
export { type InMemory, type InMemoryRun, inMemory } from './memory/in_memory.ts';
export { testSession } from './shared_session.ts';
export { loadTestBed, type TestBed } from './test_bed.ts';
export { table, testFrame } from './test_frames.ts';
