package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
)

// load is what some clients send, each as fast as it is answered.
type load struct {
	clients int
	// request returns a client's next request, as it goes over the wire.
	request func(client int) []byte
	// status is that of every answer; any other ends the benchmark.
	status int
}

// wire spells out a request. The clients share the machine with the server, so they are kept lean.
func wire(method, path, token, body string) []byte {
	return fmt.Appendf(nil, "%s %s HTTP/1.1\r\nHost: bench\r\nAuthorization: Bearer %s\r\n"+
		"Content-Type: application/json\r\nContent-Length: %d\r\n\r\n%s", method, path, token, len(body), body)
}

// measurement is one run of a load, or of a floor.
type measurement struct {
	perSecond float64
	// latencies are sorted.
	latencies []time.Duration
}

func (m measurement) percentile(p int) time.Duration {
	return m.latencies[(len(m.latencies)-1)*p/100].Round(10 * time.Microsecond)
}

func (l load) run(ctx context.Context, address string, duration time.Duration) (measurement, error) {
	group, ctx := errgroup.WithContext(ctx)
	latencies := make([][]time.Duration, l.clients)
	started := time.Now()
	for client := range l.clients {
		group.Go(func() (err error) {
			latencies[client], err = l.send(ctx, address, client, started.Add(duration))
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return measurement{}, err
	}
	took, all := time.Since(started), slices.Concat(latencies...)
	slices.Sort(all)
	return measurement{float64(len(all)) / took.Seconds(), all}, nil
}

func (l load) send(ctx context.Context, address string, client int, until time.Time) ([]time.Duration, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	answers := bufio.NewReader(conn)
	var latencies []time.Duration
	for sent := time.Now(); sent.Before(until); sent = time.Now() {
		if _, err := conn.Write(l.request(client)); err != nil {
			return nil, err
		}
		if err := l.receive(answers); err != nil {
			return nil, err
		}
		latencies = append(latencies, time.Since(sent))
	}
	return latencies, nil
}

func (l load) receive(answers *bufio.Reader) error {
	response, err := http.ReadResponse(answers, nil)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != l.status {
		body, _ := io.ReadAll(response.Body) // whatever arrived helps
		return fmt.Errorf("a request was answered %d: %s", response.StatusCode, body)
	}
	_, err = io.Copy(io.Discard, response.Body)
	return err
}
