import { execFileSync } from 'node:child_process';

/** Tests that start `submit` as a process run dist/, so it must match the source. */
export default function build() {
  execFileSync(process.execPath, ['scripts/build.js'], { stdio: 'inherit' });
}
