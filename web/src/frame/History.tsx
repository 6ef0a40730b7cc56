import type { Path } from "@/api/client";
import type { Place } from "@/api/queries";
import type { Entry } from "@/api/schema";
import { Changes } from "@/forms/Changes";
import { RulingIn } from "@/forms/refusal";
import { Panel } from "@/ui/Page";
import { fieldLabel } from "@/ui/readable";
import { Tag } from "@/ui/Tag";
import { Dim } from "@/ui/text";
import { count, words } from "@/ui/words";
import { happening, isHeld, toneOfEntry } from "./entries";
import { Feed, FeedItem } from "./Feed";
import { Actor, Who } from "./names";

/** The paths that have a route ending in Suffix below them. */
export type Above<Suffix extends string> = { [P in Path]: `${P}${Suffix}` extends Path ? P : never }[Path];

export function History({ place }: { place: Place<Above<"/history">> }) {
  return (
    <Panel title="History">
      <Feed<Entry> at={`${place.at}/history`} path={place.path}>
        {(entries) => entries.map((entry) => <HistoryItem key={entry.id} entry={entry} />)}
      </Feed>
    </Panel>
  );
}

function HistoryItem({ entry }: { entry: Entry }) {
  const changed = Object.keys(entry.changes).length;
  const { input } = entry.extra_data as { input?: { user_id?: string } };
  const member = entry.event_name.startsWith("group.member_") && input?.user_id;
  const reason = entry.failure_reason ?? "failed";
  const headline = (
    <>
      <b>{happening(entry)}</b>{" "}
      {member && (
        <>
          <Who id={member} />{" "}
        </>
      )}
      <Dim>
        by <Actor of={entry} />
      </Dim>{" "}
      {isHeld(entry) ? (
        <Tag tone="amber">Held for approval</Tag>
      ) : (
        !entry.success && (
          <Tag tone="red">
            {entry.event_type === "system_event" ? words(reason) : `Refused: ${words(reason).toLowerCase()}`}
          </Tag>
        )
      )}
    </>
  );
  return (
    <FeedItem tone={toneOfEntry(entry)} at={entry.occurred_at} headline={headline}>
      <RulingIn entry={entry} />
      {entry.rationale && <div className="quote">{entry.rationale}</div>}
      {changed > (entry.from_state && "state" in entry.changes ? 1 : 0) && (
        <details>
          <summary>
            {changed > 3 ? count(changed, "field") : Object.keys(entry.changes).map(fieldLabel).join(", ")}
          </summary>
          <Changes changes={entry.changes} verbatim={entry.entity_type === "entity_state"} />
        </details>
      )}
    </FeedItem>
  );
}
