package app_test

import "commandcentral/internal/app/apptest"

func (w *world) group() string { return w.owner.Create("/groups", newGroup()) }

func newGroup() JSON { return JSON{"name": apptest.Unique("group")} }

func init() {
	register(cases{
		"create-group":       func(*world) call { return call{body: newGroup()} },
		"list-groups":        listing((*world).group),
		"get-group":          on((*world).group, nil),
		"get-group-history":  on((*world).group, nil),
		"update-group":       on((*world).group, rename),
		"delete-group":       on((*world).group, nil),
		"list-group-members": on((*world).group, nil),
		"put-group-member":   func(w *world) call { return call{args: []string{w.group(), w.reader.ID}} },
		"delete-group-member": func(w *world) call {
			group := w.owner.Create("/groups", JSON{"name": apptest.Unique("group"), "member_ids": []string{w.reader.ID}})
			return call{args: []string{group, w.reader.ID}}
		},
	})
}
