import { it } from 'vitest';
import { expectCasesToHold } from './compiler.ts';

it("knows each step's columns, and names a wrong one", () => expectCasesToHold());
