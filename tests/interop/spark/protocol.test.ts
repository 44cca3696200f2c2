import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import protobuf from 'protobufjs';
import { expect, test } from 'vitest';
import { protocol, SERVICE } from '../../../dependencies/engines/spark/connect/protocol.ts';
import { pythonBin } from '../../support/servers.ts';

const nameOf = (definition) => definition.fullName.slice(1);

function fieldText(field) {
  const type = field.resolvedType ? nameOf(field.resolvedType) : field.type;
  if (field.map) return `map<${field.keyType}, ${type}> = ${field.id}`;
  return `${field.repeated ? 'repeated ' : ''}${type} = ${field.id}`;
}

function methodText(method) {
  const side = (streams, type) => `${streams ? 'stream ' : ''}${nameOf(type)}`;
  return `${side(method.requestStream, method.resolvedRequestType)} -> ${side(method.responseStream, method.resolvedResponseType)}`;
}

/** Each message, enum and service at or below this one, in the form that descriptors.py prints. */
function described(definition) {
  const table = (members, text) => [
    [nameOf(definition), Object.fromEntries(members.map((one) => [one.name, text(one)]))],
  ];
  if (definition instanceof protobuf.Enum) return [[nameOf(definition), { ...definition.values }]];
  if (definition instanceof protobuf.Service) return table(definition.methodsArray, methodText);
  const own = definition instanceof protobuf.Type ? table(definition.fieldsArray, fieldText) : [];
  return [...own, ...definition.nestedArray.flatMap(described)];
}

test("every field, enum value and method has the name, number and type that PySpark's descriptors give it", () => {
  const script = join(import.meta.dirname, 'descriptors.py');
  const theirs = JSON.parse(execFileSync(join(pythonBin, 'python'), ['-W', 'ignore', script], { encoding: 'utf8' }));
  const ours = Object.fromEntries(described(protocol.resolveAll()));

  expect(Object.keys(ours)).toEqual(expect.arrayContaining([SERVICE, 'spark.connect.Read.DataSource']));
  expect(theirs).toMatchObject(ours);
});
