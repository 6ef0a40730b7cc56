package gate

import "commandcentral/internal/platform/postgres"

// LockAll is All that keeps others from changing the resources until the transaction ends.
// It takes them in the order of their ids, so that two such queries do not deadlock.
func (k *Kind[K, T]) LockAll(tx *Tx, query *postgres.Select) ([]*T, error) {
	return k.All(tx, query.Then("ORDER BY id FOR NO KEY UPDATE"))
}
