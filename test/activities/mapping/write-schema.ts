// Writes docs/fleetmeter.schema.json from the mapping's schema: npx tsx test/activities/mapping/write-schema.ts
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import * as z from 'zod/mini';
import { FIELDS, FURTHER_FIELDS } from '../../../activities/mapping/names';
import { fieldsSchema, MAPPING } from '../../../activities/mapping/schema';

export function makeJsonSchema() {
  const { $schema, ...schema } = toJsonSchema(MAPPING);
  schema.properties.files.items.allOf = Object.entries(FIELDS).map(([holds, names]) => {
    const optional = ['organization', ...(FURTHER_FIELDS[holds] ?? [])];
    const only = names.length > 0 ? { propertyNames: { enum: [...names, ...optional] } } : { maxProperties: 0 };
    return {
      if: { properties: { holds: { const: holds } }, required: ['holds'] },
      then: { properties: { fields: { type: 'object', ...only } } },
    };
  });
  const description = 'How Fleetmeter reads a lake, and which periods the calendar has.';
  return JSON.parse(JSON.stringify({ $schema, title: 'fleetmeter.json', description, ...schema }));
}

function toJsonSchema(schema) {
  return z.toJSONSchema(schema, {
    target: 'draft-07',
    io: 'input',
    unrepresentable({ path }) {
      return path.at(-1) === 'fields' ? { ...toJsonSchema(fieldsSchema()), $schema: undefined } : 'throw';
    },
    // zod leaves out the examples and the default of a value that is converted.
    override: ({ zodSchema, jsonSchema }) => void Object.assign(jsonSchema, z.globalRegistry.get(zodSchema)),
  });
}

async function write(filepath) {
  const options = { ...(await resolveConfig(filepath)), filepath };
  writeFileSync(filepath, await format(JSON.stringify(makeJsonSchema()), options));
}

if (require.main === module) void write(join(__dirname, '../../../docs/fleetmeter.schema.json'));
