// What the pages about documents share.
import { Checkbox, FileInput } from "@mantine/core";
import { IconLock, IconUpload } from "@tabler/icons-react";
import { upload } from "@/api/client";
import type { Document } from "@/api/schema";
import { type Labelled, useInput } from "@/forms/fields";
import type { Bound } from "@/forms/Form";
import { type Able, RefsField } from "@/frame/pickers";
import { Tag } from "@/ui/Tag";

const largest = 25 * 2 ** 20;

export function size(bytes: number) {
  if (bytes < 1024) return `${bytes} B`;
  return bytes < 2 ** 20 ? `${Math.round(bytes / 1024)} KiB` : `${(bytes / 2 ** 20).toFixed(1)} MiB`;
}

/** The server would hang up on a file that is too large, and a browser cannot tell that from an outage. */
export function checkSize(file: File) {
  if (file.size > largest) throw new Error(`${file.name} has ${size(file.size)}, and the limit is ${size(largest)}.`);
}

export function addRevision({ id, version }: Pick<Document, "id" | "version">, file: File) {
  checkSize(file);
  return upload("put", "/api/v1/documents/{id}/content", file, {
    path: { id },
    query: { filename: file.name },
    version,
  });
}

export function FileField(props: Bound<File | null> & Labelled) {
  return (
    <FileInput
      placeholder="Choose a file of up to 25 MiB"
      leftSection={<IconUpload size={15} />}
      {...useInput(props)}
    />
  );
}

/** A list of people, keys and agents that is null until it is switched on. */
export function AccessListField({
  question,
  hint,
  ...list
}: Bound<string[] | null> & Labelled & { question: string; hint: string; able: Able }) {
  const { value, onChange } = list;
  return (
    <>
      <Checkbox
        label={question}
        description={hint}
        checked={value !== null}
        onChange={(event) => onChange(event.target.checked ? [] : null)}
      />
      {value && <RefsField {...list} value={value} kind="caller" />}
    </>
  );
}

export const ableToEdit = (project: string | null): Able => ({
  permissions: "documents:read,documents:write",
  project_id: project ?? undefined,
});

export function ReadersField({ project, ...readers }: Bound<string[] | null> & { project: string | null }) {
  return (
    <AccessListField
      {...readers}
      able={{ permissions: "documents:read", project_id: project ?? undefined }}
      label="Readers"
      question="Restrict it"
      hint="Only its owner, readers and editors then see that it exists. Admins do not."
    />
  );
}

export function Restricted() {
  return (
    <Tag tone="amber">
      <IconLock size={12} /> Restricted
    </Tag>
  );
}
