// The difference between two versions of a resource, in people's words.
import "./changes.css";

import type { Change } from "@/api/schema";
import { Name } from "@/resources/Name";
import { fieldLabel, fits, instant, uuid } from "@/ui/readable";
import type { Tone } from "@/ui/Tag";
import { Dim, Mono } from "@/ui/text";
import { Time } from "@/ui/Time";
import { words } from "@/ui/words";

/** Fields whose values are the server's own words. */
const enums =
  /(^|[._])(role|effect|enforcement|end_reason|standing|severity|outcome|level|status|state|(unit|location|policy|agent|scope|employment|starter|requester|target)_type)$/;
/** Fields that hold someone's own JSON, which is shown as they wrote it. */
const freeForm = /(^|\.)(extra_data|metadata|context|input|result|steps|x-[^.]*)$/;
/** Fields that name other resources. Any other may hold another system's UUID. */
const references = /(_ids?|_by|readers|editors|approvers|owner)$/;

export function Value({ field, value, verbatim }: { field: string; value: unknown; verbatim?: boolean }) {
  if (typeof value === "boolean") return value ? "Yes" : "No";
  if (typeof value === "string") {
    const ours = references.test(field) && !/external|platform|hypothesis|evidence|entity/.test(field);
    if (fits(value, uuid)) return <Name id={value} otherwise={ours ? undefined : <Mono>{value}</Mono>} />;
    if (fits(value, instant) && !Number.isNaN(Date.parse(value))) return <Time at={value} exact />;
    if (
      ["when", "amount", "per", "actions", "operation_types", "event_names", "scopes", "granted", "denied"].includes(
        field,
      )
    )
      return <Mono>{value}</Mono>;
    return enums.test(field) && !verbatim ? words(value) : value;
  }
  const json = JSON.stringify(value, null, 2);
  // A number that is kept digit for digit is an object too.
  if (typeof value !== "object" || value === null || !/^[[{]/.test(json)) return json;
  if (freeForm.test(field)) return <Mono>{json}</Mono>;
  const members = Object.entries(value).filter(([, member]) => !isEmpty(member));
  return members.map(([key, member]: [string, unknown]) => (
    <div key={key} className={Array.isArray(value) ? "item" : "member"}>
      {!Array.isArray(value) && <b>{key.includes(":") ? <Mono>{key}</Mono> : fieldLabel(key)}: </b>}
      <Value field={Array.isArray(value) ? field : key} value={member} verbatim={verbatim} />
    </div>
  ));
}

const isEmpty = (value: unknown) => value === undefined || ["null", "[]", "{}"].includes(JSON.stringify(value));

/** An empty list of workspaces, projects or readers is a limit to none, and so is not blank. */
const isBlank = (field: string, value: unknown) =>
  isEmpty(value) && !/workspace_ids|project_ids|readers|editors/.test(field);

function Cell({ tone, ...props }: Parameters<typeof Value>[0] & { tone: Tone }) {
  if (isEmpty(props.value)) {
    return (
      <td>
        <Dim>{Array.isArray(props.value) ? "None" : "–"}</Dim>
      </td>
    );
  }
  return (
    <td data-tone={tone}>
      <Value {...props} />
    </td>
  );
}

/** `verbatim` is for a resource whose states are a user's own names. */
export function Changes({ changes, verbatim }: { changes: Record<string, Change>; verbatim?: boolean }) {
  const rows = Object.entries(changes).filter(
    ([field, change]) => !(change.old === null && isBlank(field, change.new)),
  );
  const anyBefore = rows.some(([, change]) => change.old !== null && change.old !== undefined);
  return (
    <table className="changes">
      <thead>
        <tr>
          <th>Field</th>
          {anyBefore && <th>Before</th>}
          <th>{anyBefore ? "After" : "New value"}</th>
        </tr>
      </thead>
      <tbody>
        {rows.map(([field, change]) => (
          <tr key={field}>
            <th scope="row">{fieldLabel(field)}</th>
            {anyBefore && <Cell field={field} value={change.old} verbatim={verbatim} tone="red" />}
            <Cell field={field} value={change.new} verbatim={verbatim} tone="green" />
          </tr>
        ))}
      </tbody>
    </table>
  );
}
