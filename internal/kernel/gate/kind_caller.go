package gate

import (
	"context"

	"commandcentral/internal/kernel/access"
)

// ForCaller is for a kind that the platform has too, under routes of its own. It gives an operator the kind as those routes have it.
func (k *Kind[K, T]) ForCaller(ctx context.Context) *Kind[K, T] {
	if CallerOf(ctx).Operator {
		return k.For(access.Operate)
	}
	return k
}
