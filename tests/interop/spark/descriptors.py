"""Prints Spark Connect's messages, enums and methods, as the installed PySpark describes them, in JSON."""

import json

from google.protobuf import any_pb2, descriptor_pb2
from google.rpc import error_details_pb2, status_pb2
from pyspark.sql.connect.proto import base_pb2

TYPES = descriptor_pb2.FieldDescriptorProto.Type
found = {}


def type_name(field):
    named = field.message_type or field.enum_type
    if field.message_type and named.GetOptions().map_entry:
        return "map<{}, {}>".format(*map(type_name, named.fields))
    name = named.full_name if named else TYPES.Name(field.type).removeprefix("TYPE_").lower()
    return f"repeated {name}" if field.is_repeated else name


def visit(message):
    if message.full_name in found:
        return
    found[message.full_name] = {field.name: f"{type_name(field)} = {field.number}" for field in message.fields}
    for field in message.fields:
        if field.message_type:
            visit(field.message_type)
        if field.enum_type:
            found[field.enum_type.full_name] = {value.name: value.number for value in field.enum_type.values}


for service in base_pb2.DESCRIPTOR.services_by_name.values():
    found[service.full_name] = {}
    for method in service.methods:
        request = "stream " * method.client_streaming + method.input_type.full_name
        response = "stream " * method.server_streaming + method.output_type.full_name
        found[service.full_name][method.name] = f"{request} -> {response}"
        visit(method.input_type)
        visit(method.output_type)
for message in (any_pb2.Any, status_pb2.Status, error_details_pb2.ErrorInfo):
    visit(message.DESCRIPTOR)
print(json.dumps(found))
