import type { Scope } from '../scope.ts';
import type { BoundDataset } from '../storage.ts';
import type { Staged, WriteRequest } from './request.ts';

export async function stageFiles(_dataset: BoundDataset, _request: WriteRequest, _scope: Scope): Promise<Staged> {
  throw new Error('TODO');
}
