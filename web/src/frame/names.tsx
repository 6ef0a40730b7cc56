// Ids as the names that people know them by.
import { Link, useMatch } from "react-router";
import { useCan, useMe } from "@/api/me";
import type { Entry } from "@/api/schema";
import { type KindName, kinds } from "@/resources/kinds";
import { useName } from "@/resources/names";
import { Dim } from "@/ui/text";
import { words } from "@/ui/words";

function unknown(label: string) {
  if (label === "Someone" || label === "Person") return "Someone outside the organization";
  return `${/^[AEIO]/.test(label) ? "An" : "A"} ${label.replace(/^.[a-z]/, (start) => start.toLowerCase())} that you cannot see`;
}

/** A resource's name, as a link to it unless `plain`. */
export function Ref({ kind, id, plain }: { kind: KindName; id: string; plain?: boolean }) {
  const found = useName(id, kind);
  const { label, link, need } = kinds[kind];
  const linked = useCan()(need) && !plain;
  if (!found) return <Dim>{found === null ? unknown(label) : "…"}</Dim>;
  if (found.deleted) return <Dim>{found.merged_into ? found.name : `${found.name} (deleted)`}</Dim>;
  return link && linked ? (
    <Link className="link" to={link(id)}>
      {found.name}
    </Link>
  ) : (
    found.name
  );
}

export function Refs({ kind, ids }: { kind: KindName; ids: readonly string[] }) {
  if (ids.length === 0) return <Dim>None</Dim>;
  return ids.map((id) => (
    <div key={id}>
      <Ref kind={kind} id={id} />
    </div>
  ));
}

/** A limit to some workspaces or projects. Null is no limit. */
export function Limit({ kind, ids }: { kind: KindName; ids: readonly string[] | null }) {
  return ids ? <Refs kind={kind} ids={ids} /> : <Dim>All</Dim>;
}

export function Who({ id }: { id: string }) {
  const me = useMe();
  const onPlatform = useMatch("/platform/*");
  return id === me.id ? (me.name ?? me.email) : <Ref kind={onPlatform ? "user" : "member"} id={id} plain />;
}

export function Actor({ of: { actor_type, actor_id } }: { of: Pick<Entry, "actor_type" | "actor_id"> }) {
  if (actor_id && actor_type === "user") return <Who id={actor_id} />;
  if (actor_id && (actor_type === "api_key" || actor_type === "agent"))
    return <Ref kind={actor_type} id={actor_id} plain />;
  return words(actor_type);
}
