import { Table } from "@mantine/core";
import type { ReactNode } from "react";
import { Link } from "react-router";
import { Dim } from "@/ui/text";
import { Time } from "@/ui/Time";

export interface Column<T> {
  label: string;
  cell: (row: T) => ReactNode;
  /** Left out on a phone. */
  wide?: boolean;
  width?: number | string;
}

export const created: Column<{ created_at: string }> = {
  label: "Created",
  wide: true,
  cell: (row) => <Time at={row.created_at} />,
};
export const updated: Column<{ updated_at: string }> = {
  label: "Updated",
  wide: true,
  cell: (row) => <Time at={row.updated_at} />,
};

export interface TableProps<T> {
  columns: Column<T>[];
  /** Where a row leads. Its first cell is the link. */
  link?: (row: T) => string;
}

export function DataTable<T>({
  rows,
  rowKey,
  columns,
  link,
}: TableProps<T> & { rows: T[]; rowKey: (row: T) => string }) {
  return (
    <Table.ScrollContainer minWidth={0} type="native">
      <Table className="table" horizontalSpacing="md" verticalSpacing={9}>
        <Table.Thead>
          <Table.Tr>
            {columns.map(({ label, wide, width }) => (
              <Table.Th key={label} data-wide={wide} w={width}>
                {label}
              </Table.Th>
            ))}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {rows.map((row) => (
            <Table.Tr key={rowKey(row)}>
              {columns.map(({ label, cell, wide }, i) => (
                <Table.Td key={label} data-wide={wide}>
                  {link && i === 0 ? (
                    <Link className="row-link" to={link(row)} preventScrollReset={link(row).startsWith("?")}>
                      {cell(row)}
                    </Link>
                  ) : (
                    (cell(row) ?? <Dim>–</Dim>)
                  )}
                </Table.Td>
              ))}
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </Table.ScrollContainer>
  );
}
