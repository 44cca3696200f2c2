"""Builds each event of a file from OpenLineage's own classes, and prints it as the client would send it.

The classes are generated from the specification. They refuse a missing or unknown field, a bad id and a bad time, and
they fill in the schema's address themselves.
"""

import json
import sys

from openlineage.client import event_v2 as spec
from openlineage.client import facet_v2 as facets
from openlineage.client.serde import Serde

parent = facets.parent_run
FACETS = {
    "nominalTime": facets.nominal_time_run.NominalTimeRunFacet,
    "errorMessage": facets.error_message_run.ErrorMessageRunFacet,
    "outputStatistics": facets.output_statistics_output_dataset.OutputStatisticsOutputDatasetFacet,
    "parent": lambda run, job, **rest: parent.ParentRunFacet(run=parent.Run(**run), job=parent.Job(**job), **rest),
}


def facet(name, _producer, _schemaURL, **fields):
    return FACETS[name](producer=_producer, **fields)


def with_facets(kind, fields):
    return kind(
        **{
            key: {name: facet(name, **each) for name, each in value.items()} if key.lower().endswith("facets") else value
            for key, value in fields.items()
        }
    )


def event(eventType, run, job, inputs, outputs, schemaURL, **rest):
    return spec.RunEvent(
        eventType=spec.RunState(eventType),
        run=with_facets(spec.Run, run),
        job=with_facets(spec.Job, job),
        inputs=[with_facets(spec.InputDataset, each) for each in inputs],
        outputs=[with_facets(spec.OutputDataset, each) for each in outputs],
        **rest,
    )


with open(sys.argv[1]) as lines:
    print(json.dumps([Serde.to_dict(event(**json.loads(line))) for line in lines]))
