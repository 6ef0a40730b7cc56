package ledger

import (
	"crypto/sha256"
	"math/bits"

	"golang.org/x/mod/sumdb/tlog"
)

// tree is as much of a Merkle tree as it takes to extend it. The zero value is the empty tree.
type tree struct {
	size int64
	// edge has, for each bit that is set in size, the root of a full subtree of that height.
	edge [64]tlog.Hash
	last tlog.Hash
}

// add appends a leaf, and appends to stored the hashes that it completes, in tlog's order.
func (t *tree) add(leaf tlog.Hash, stored []byte) []byte {
	node, level := leaf, 0
	stored = append(stored, node[:]...)
	for ; t.size>>level&1 == 1; level++ {
		node = tlog.NodeHash(t.edge[level], node)
		stored = append(stored, node[:]...)
	}
	t.edge[level], t.last = node, leaf
	t.size++
	return stored
}

func (t *tree) head() tlog.Tree {
	if t.size == 0 {
		return tlog.Tree{Hash: sha256.Sum256(nil)}
	}
	levels := edgeLevels(t.size)
	root := t.edge[levels[0]]
	for _, level := range levels[1:] {
		root = tlog.NodeHash(t.edge[level], root)
	}
	return tlog.Tree{N: t.size, Hash: root}
}

func edgeLevels(size int64) []int {
	var levels []int
	for rest := uint64(size); rest != 0; rest &= rest - 1 {
		levels = append(levels, bits.TrailingZeros64(rest))
	}
	return levels
}

// loadTree reads the tree of a given size. It adds the last leaf itself, so that the root vouches for that too.
func loadTree(size int64, stored tlog.HashReader) (*tree, error) {
	if size == 0 {
		return &tree{}, nil
	}
	t := &tree{size: size - 1}
	levels := edgeLevels(t.size)
	indexes := []int64{tlog.StoredHashIndex(0, t.size)}
	for _, level := range levels {
		indexes = append(indexes, tlog.StoredHashIndex(level, t.size>>level-1))
	}
	hashes, err := stored.ReadHashes(indexes)
	if err != nil {
		return nil, err
	}
	for i, level := range levels {
		t.edge[level] = hashes[i+1]
	}
	t.add(hashes[0], nil)
	return t, nil
}
