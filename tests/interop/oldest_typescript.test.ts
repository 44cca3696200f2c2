import { it } from 'vitest';
import { expectCasesToHold } from '../frame/compiler.ts';

it("knows each step's columns on TypeScript 5.4 too", () => expectCasesToHold('typescript-5.4'));
