"""Until their importers take these names from the schema."""

from qsim_codes.results import _schema as schema

PAIRED, DECODE_MICROSECONDS = schema.PAIRED, schema.DECODE_MICROSECONDS
digest, group_key, alone_key = schema.paired_digest, schema.paired_group_key, schema.failed_alone_key
