import { Fragment, type ReactNode } from "react";
import { readable, uuid } from "@/ui/readable";
import { Dim, Mono } from "@/ui/text";
import { useName } from "./names";

/** What an id of any type is called. */
export function Name({
  id,
  otherwise = <Dim>Something that you cannot see</Dim>,
}: {
  id: string;
  otherwise?: ReactNode;
}) {
  const found = useName(id);
  if (found === undefined) return <Dim>…</Dim>;
  return found ? found.name : otherwise;
}

/** A sentence of the server's, with names in place of the ids in it. */
export function Sentence({ children }: { children: string }) {
  // The group keeps the ids, at the odd places.
  const parts = children.split(new RegExp(`(${uuid.source})`));
  return parts.map((part, i) => (
    <Fragment key={i}>{i % 2 ? <Name id={part} otherwise={<Mono>{part}</Mono>} /> : readable(part)}</Fragment>
  ));
}
