package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"time"
)

const memoryLimit = 300 // MB

// heavyLoad is some clients that each send one large request after another.
type heavyLoad struct {
	name    string
	clients int
	request []byte
	// unfinished keeps the last byte back.
	unfinished bool
}

// measureMemory sends each kind of large request from many connections, and then all kinds together.
// Meanwhile another organization makes ordinary requests, of which none may fail.
func measureMemory(ctx context.Context, r *rig) error {
	loads, err := r.heavyLoads(ctx)
	if err != nil {
		return err
	}
	quiet, err := r.quietLoad(ctx)
	if err != nil {
		return err
	}
	for _, l := range loads {
		if err := r.timeHeavy(ctx, l.name, quiet, l); err != nil {
			return err
		}
	}
	if err := r.timeHeavy(ctx, "all together", quiet, loads...); err != nil {
		return err
	}
	megabytes, err := r.process.megabytes(ctx)
	fmt.Printf("  memory %.0f MB at its peak, target under %d: %s\n", megabytes, memoryLimit,
		verdict(megabytes < memoryLimit))
	return err
}

func (r *rig) heavyLoads(ctx context.Context) ([]heavyLoad, error) {
	s := r.script(ctx)
	large := object{"state": "open", "extra_data": object{"filler": strings.Repeat("x", 1_000_000)}}
	for i := range 200 {
		s.call(http.MethodPut, fmt.Sprint("/entity-states/house/large/", i), large)
	}
	document := s.post("/documents", object{"title": "Scan"})
	service := s.post("/services", object{"name": "Wide"})
	sender := s.call(http.MethodPost, "/api-keys", object{"name": "Wide", "service_id": service}).Get("secret").String()

	people := []byte("email,full_name\n")
	for i := range 250_000 {
		people = fmt.Appendf(people, "person-%d@example.com,%s\n", i, strings.Repeat("n", 75))
	}
	labels := []byte(`"severity":"critical"`)
	for i := 0; len(labels) < 4_000_000; i++ {
		labels = fmt.Appendf(labels, `,"%x":""`, i)
	}
	wide := `{"groupKey":"wide","status":"firing","alerts":[{"status":"firing","labels":{` + string(labels) + `}}]}`
	return []heavyLoad{
		{"200 unfinished alerts", 200, wire(http.MethodPost, "/v2/enqueue", "",
			`{"x":"`+strings.Repeat("x", 4<<20-8)+`"}`), true},
		{"32 sign-ins of tiny values", 32, wire(http.MethodPost, "/api/v1/auth/login", "",
			"["+strings.Repeat("{},", 349_000)+"{}]"), false},
		{"8 pages of entities", 8, wire(http.MethodGet, "/api/v1/entity-states?limit=200", r.key, ""), false},
		{"8 pages of entries", 8, wire(http.MethodGet, "/api/v1/audit?limit=200&entity_type=entity_state", r.key, ""), false},
		{"8 pages of events", 8, wire(http.MethodGet, "/api/v1/events?limit=200", r.key, ""), false},
		{"32 uploads", 32, wire(http.MethodPut, "/api/v1/documents/"+document+"/content", r.key,
			strings.Repeat("x", 25<<20)), false},
		{"16 wide alerts", 16, wire(http.MethodPost, "/api/v1/ingest/alertmanager", sender, wide), false},
		{"16 imports", 16, wire(http.MethodPost, "/api/v1/people/import", r.key, string(people)), false},
	}, s.err
}

func (r *rig) timeHeavy(ctx context.Context, name string, quiet load, loads ...heavyLoad) error {
	// Long enough for those that wait to be refused.
	duration := max(r.duration, 12*time.Second)
	heavy, stop := context.WithCancel(ctx)
	defer stop()
	var (
		clients  sync.WaitGroup
		mu       sync.Mutex
		statuses = map[int]int{}
	)
	for _, l := range loads {
		for range l.clients {
			clients.Go(func() {
				for status := l.send(heavy, r.process.address); heavy.Err() == nil; status = l.send(heavy, r.process.address) {
					mu.Lock()
					statuses[status]++
					mu.Unlock()
				}
			})
		}
	}
	others, err := quiet.run(ctx, r.process.address, duration)
	stop()
	clients.Wait()
	if err != nil {
		return fmt.Errorf("beside %s: %w", name, err)
	}
	if statuses[0]+statuses[http.StatusInternalServerError] > 0 {
		return fmt.Errorf("%s got no answer, or a 500: %v", name, statuses)
	}
	megabytes, err := r.process.megabytes(ctx)
	fmt.Printf("  %-27s answers %-38s all %5d of the other organization's succeed, p99 %-9s peak so far %3.0f MB\n",
		name, strings.TrimPrefix(fmt.Sprint(statuses), "map"), len(others.latencies), others.percentile(99), megabytes)
	return err
}

// send returns the answer's status, or 0 without one. A refusal can come while the body is still being sent.
func (l heavyLoad) send(ctx context.Context, address string) int {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return 0
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	request := l.request
	if l.unfinished {
		request = request[:len(request)-1]
	}
	go func() { _, _ = conn.Write(request) }() // the answer tells how it went
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	if err != nil {
		return 0
	}
	defer response.Body.Close()
	_, _ = io.Copy(io.Discard, response.Body) // only its status counts
	return response.StatusCode
}
