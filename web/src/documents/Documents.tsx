import { IconFileText } from "@tabler/icons-react";
import { useNavigate } from "react-router";
import { post, type Query } from "@/api/client";
import { useCan } from "@/api/me";
import { messageOf } from "@/api/problem";
import { useGet } from "@/api/queries";
import type { Document, NewDocument } from "@/api/schema";
import { NewButton } from "@/forms/buttons";
import { ListField, TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { type Column, DataTable, updated } from "@/frame/DataTable";
import { search, useFilters, useProjectFilter, useStateFilter } from "@/frame/filters";
import { Ref } from "@/frame/names";
import { OptionalRefField } from "@/frame/pickers";
import { ResourceList } from "@/frame/ResourceList";
import { More, Page, Panel } from "@/ui/Page";
import { announce, Empty } from "@/ui/states";
import { State, Tags } from "@/ui/Tag";
import { Sub } from "@/ui/text";
import { addRevision, checkSize, FileField, ReadersField, Restricted, size } from "./document";

interface Values extends Required<Pick<NewDocument, "title" | "project_id" | "tags" | "readers">> {
  file: File | null;
}

async function create({ file, ...body }: Values) {
  if (file) checkSize(file);
  const draft = await post("/api/v1/documents", { body });
  // The draft is there now, and sending the form again would make a second.
  if (file)
    await addRevision(draft, file).catch((error: unknown) =>
      announce(`The file was not added. ${messageOf(error)}`, "red"),
    );
  return draft;
}

function NewDraft({ project = null }: { project?: string | null }) {
  const navigate = useNavigate();
  const initial: Values = { title: "", project_id: project, tags: [], readers: null, file: null };
  return (
    <NewButton label="New document">
      <Form initial={initial} submit={create} then={({ id }) => navigate(`/documents/${id}`)} action="Save as a draft">
        {(field) => (
          <>
            <TextField {...field.title} label="Title" required first />
            <FileField {...field.file} label="File" />
            <OptionalRefField {...field.project_id} kind="project" label="Project" placeholder="None" />
            <ListField {...field.tags} label="Tags" />
            <ReadersField {...field.readers} project={field.project_id.value} />
          </>
        )}
      </Form>
    </NewButton>
  );
}

const link = ({ id }: Document) => `/documents/${id}`;
const leading: Column<Document>[] = [
  {
    label: "Document",
    width: "45%",
    cell: ({ title, readers, content }) => (
      <>
        {title} {readers && <Restricted />}
        <Sub>
          {content
            ? `${content.filename ?? content.content_type} · ${size(content.size)} · revision ${content.revision}`
            : "No content yet"}
        </Sub>
      </>
    ),
  },
  { label: "State", cell: (d) => <State state={d.state} /> },
];

export function Documents() {
  const project = useProjectFilter();
  const chosen = useFilters([project]).values.project_id;
  return (
    <Page
      title="Documents"
      lead="Files with every revision that they have had."
      actions={useCan()("documents:write") && <NewDraft project={chosen} />}
    >
      <ResourceList
        at="/api/v1/documents"
        link={link}
        filters={[
          search,
          useStateFilter("document"),
          project,
          { name: "tag", label: "Exact tag" },
          { name: "decision_id", label: "Decision", kind: "decision", rare: true },
          { name: "incident_id", label: "Incident", kind: "incident", rare: true },
          { name: "policy_id", label: "Policy", kind: "policy", rare: true },
        ]}
        columns={[
          ...leading,
          { label: "Project", wide: true, cell: (d) => d.project_id && <Ref kind="project" id={d.project_id} plain /> },
          { label: "Tags", wide: true, cell: (d) => <Tags values={d.tags.slice(0, 3)} /> },
          updated,
        ]}
        empty={
          <Empty icon={IconFileText} title="No documents yet">
            Keep runbooks, reviews and contracts beside the decisions, incidents and policies that they are about.
          </Empty>
        }
      />
    </Page>
  );
}

/** The documents that link to a resource, if any do. */
export function LinkedDocuments({ by, id }: { by: keyof Query<"/api/v1/documents"> & `${string}_id`; id: string }) {
  const linked = useGet("/api/v1/documents", { query: { [by]: id, limit: 5 } }, useCan()("documents:read")).data;
  return (
    !!linked?.items.length && (
      <Panel title="Documents" aside={linked.next_cursor && <More to={`/documents?project_id=&${by}=${id}`} />} flush>
        <DataTable rows={linked.items} rowKey={(d) => d.id} link={link} columns={leading} />
      </Panel>
    )
  );
}
