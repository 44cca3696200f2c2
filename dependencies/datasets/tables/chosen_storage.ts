import type { Scope } from '../scope.ts';
import type { BoundDataset, Storage } from '../storage.ts';

/** A storage that leaves each call to the one that suits the run's engine. */
export function chosenStorage(choose: (dataset: BoundDataset, scope: Scope) => Promise<Storage>): Storage {
  return {
    partitions: async (dataset, scope, request) => (await choose(dataset, scope)).partitions(dataset, scope, request),
    read: async (dataset, request, scope) => (await choose(dataset, scope)).read(dataset, request, scope),
    stage: async (dataset, request, scope) => (await choose(dataset, scope)).stage(dataset, request, scope),
  };
}
