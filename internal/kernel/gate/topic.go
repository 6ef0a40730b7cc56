package gate

// Topic is how a domain tells others of its changes. The domain has a Topic as an exported field of its service
// and publishes to it. The app package subscribes the other domains while it wires the server.
// The server does not start while a topic has no subscriber.
type Topic[T any] []func(*Tx, T) error

// Subscribe has fn called for everything that is published. Call it only while the server is wired.
func (t *Topic[T]) Subscribe(fn func(*Tx, T) error) { *t = append(*t, fn) }

// Publish calls the subscribers in order, inside Tx.Cascade. Their changes commit with the publisher's,
// and an error from one of them rolls everything back.
func (t *Topic[T]) Publish(tx *Tx, message T) error {
	return tx.Cascade(func() error {
		for _, subscriber := range *t {
			if err := subscriber(tx, message); err != nil {
				return err
			}
		}
		return nil
	})
}
