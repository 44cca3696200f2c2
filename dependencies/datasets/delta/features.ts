import { UsageError } from '../../errors/errors.ts';
import type { AddFile, Metadata, Protocol } from './actions.ts';
import { allFields, fieldsOf } from './schema.ts';

interface Table {
  readonly root: string;
  readonly protocol: Protocol;
  readonly metadata: Metadata;
}

const READABLE = new Set([
  'columnMapping',
  'deletionVectors',
  'timestampNtz',
  'typeWidening',
  'typeWidening-preview',
  'v2Checkpoint',
  'vacuumProtocolCheck',
  'variantType',
  'variantType-preview',
  'variantShredding',
  'variantShredding-preview',
]);

/** What each writer version up to 6 adds. Version 7 lists its features. */
const BY_WRITER_VERSION = [
  [],
  ['appendOnly', 'invariants'],
  ['checkConstraints'],
  ['changeDataFeed', 'generatedColumns'],
  ['columnMapping'],
  ['identityColumns'],
];

/** These ask nothing of a checkpoint beyond the actions that ours hold. */
const CHECKPOINTABLE = new Set([...BY_WRITER_VERSION.flat(), 'timestampNtz', 'vacuumProtocolCheck']);

/** Honoured, or refused below only where the table uses them. */
const WRITABLE = new Set([
  ...CHECKPOINTABLE,
  'deletionVectors',
  'domainMetadata',
  'inCommitTimestamp',
  'typeWidening',
  'v2Checkpoint',
]);

export function property(metadata: Metadata, name: string): string | undefined {
  return Object.entries(metadata.configuration ?? {}).find(([key]) => key.toLowerCase() === name.toLowerCase())?.[1];
}

export const isEnabled = (metadata: Metadata, name: string): boolean =>
  property(metadata, name)?.toLowerCase() === 'true';

function writerFeatures(protocol: Protocol): readonly string[] {
  if (protocol.minWriterVersion >= 7) return protocol.writerFeatures ?? [];
  return BY_WRITER_VERSION.slice(0, protocol.minWriterVersion).flat();
}

export function mapsColumns({ protocol, metadata }: Table): boolean {
  return protocol.minReaderVersion >= 2 && (property(metadata, 'delta.columnMapping.mode') ?? 'none') !== 'none';
}

export function refusal(root: string, action: string, feature: string): UsageError {
  return new UsageError(
    `The Delta table ${root} uses ${feature}, with which the embedded engine cannot ${action}. Run with engine=spark.`,
  );
}

export function checkReadable({ root, protocol, metadata }: Table): void {
  if (protocol.minReaderVersion > 3) throw refusal(root, 'read it', `reader version ${protocol.minReaderVersion}`);
  const unknown = (protocol.readerFeatures ?? []).filter((feature) => !READABLE.has(feature));
  if (unknown.length > 0) throw refusal(root, 'read it', `the feature ${unknown.join(', ')}`);
  if (metadata.format.provider !== 'parquet') throw refusal(root, 'read it', `${metadata.format.provider} files`);
}

function unhonoured(table: Table): string | undefined {
  const { protocol, metadata } = table;
  if (protocol.minWriterVersion > 7) return `writer version ${protocol.minWriterVersion}`;
  const unknown = writerFeatures(protocol).filter((feature) => !WRITABLE.has(feature));
  if (unknown.length > 0) return `the feature ${unknown.join(', ')}`;
  if (mapsColumns(table)) return 'the feature columnMapping';
  const constraint = Object.keys(metadata.configuration ?? {}).find((key) => /^delta\.constraints\./i.test(key));
  if (constraint) return `the feature checkConstraints (${constraint})`;
  for (const { name, metadata: notes = {} } of allFields(fieldsOf(metadata))) {
    if ('delta.invariants' in notes) return `the feature invariants (column ${name})`;
    if ('delta.generationExpression' in notes) return `the feature generatedColumns (column ${name})`;
    if ('delta.identity.start' in notes) return `the feature identityColumns (column ${name})`;
  }
  return undefined;
}

export function checkWritable(table: Table): void {
  const feature = unhonoured(table);
  if (feature) throw refusal(table.root, 'write to it', feature);
}

/** `rewritten` says that some of the files' rows live on in new files, as after a merge. */
export function checkRemovable({ root, metadata }: Table, files: readonly AddFile[], rewritten: boolean): void {
  if (files.length === 0) return;
  if (isEnabled(metadata, 'delta.appendOnly')) {
    throw new UsageError(
      `The Delta table ${root} uses the feature appendOnly, and this write would replace rows. ` +
        "Write with mode 'append', or unset delta.appendOnly.",
    );
  }
  // Readers of the feed work out the changes from whole files that come and go, but not from rewritten ones.
  if (rewritten && isEnabled(metadata, 'delta.enableChangeDataFeed')) {
    throw refusal(root, 'merge into it', 'the feature changeDataFeed');
  }
}

export function canCheckpoint(protocol: Protocol): boolean {
  return writerFeatures(protocol).every((feature) => CHECKPOINTABLE.has(feature));
}

/** The least protocol that allows timestamps without a zone, and all that this one does. */
export function withTimestampNtz(protocol: Protocol): Protocol {
  if (protocol.readerFeatures?.includes('timestampNtz')) return protocol;
  const readerFeatures = protocol.readerFeatures ?? (protocol.minReaderVersion === 2 ? ['columnMapping'] : []);
  return {
    minReaderVersion: 3,
    minWriterVersion: 7,
    readerFeatures: [...readerFeatures, 'timestampNtz'],
    writerFeatures: [...new Set([...writerFeatures(protocol), ...readerFeatures, 'timestampNtz'])],
  };
}
