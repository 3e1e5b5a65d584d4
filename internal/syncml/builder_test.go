package syncml_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"mcprov/internal/syncml"
	"mcprov/mo"
)

func newBuilder(t testing.TB, enc syncml.Encoding, limit int) *syncml.Builder {
	t.Helper()
	b, err := syncml.NewBuilder(enc, header, limit)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func timer(i int) syncml.Command {
	return syncml.Command{Verb: syncml.Add, Items: leaf("./MC/ue-init/OffNetwork/Timers/T"+strconv.Itoa(i), mo.Int, strconv.Itoa(i))}
}

func TestABuilderTakesAllThatFitsAndNoMore(t *testing.T) {
	for _, enc := range encodings {
		for limit := 500; limit < 1100; limit++ {
			b, want := newBuilder(t, enc, limit), &syncml.Message{Header: header, Final: true}
			next := timer(0)
			for b.Add(&next) == nil {
				want.Commands = append(want.Commands, next)
				next = timer(len(want.Commands))
			}
			got := b.Finish(true)
			same(t, got, encode(t, enc, want))
			want.Commands = append(want.Commands, next)
			if oneMore := len(encode(t, enc, want)); len(got) > limit || oneMore <= limit {
				t.Fatalf("%v, limit %d: built %d bytes; one more command makes %d", enc, limit, len(got), oneMore)
			}
		}
	}
}

func TestARefusedCommandLeavesNoTrace(t *testing.T) {
	for _, enc := range encodings {
		b := newBuilder(t, enc, 2000)
		big := syncml.Command{Verb: syncml.Add, Items: leaf("./A", mo.Chr, strings.Repeat("x", 2000))}
		same(t, b.Add(&big), syncml.ErrFull)
		for _, bad := range []syncml.Command{{Verb: "Put"}, {Verb: syncml.Get, Items: []syncml.Item{{Target: "\x00"}}}} {
			if err := b.Add(&bad); err == nil || errors.Is(err, syncml.ErrFull) {
				t.Errorf("got %v", err)
			}
		}
		group := syncml.Command{Verb: syncml.Sequence, Commands: []syncml.Command{timer(1), timer(2)}}
		same(t, b.Add(&group), nil)
		same(t, []string{group.ID, group.Commands[0].ID, group.Commands[1].ID}, []string{"1", "2", "3"})
		same(t, decode(t, enc, b.Finish(false)), &syncml.Message{Header: header, Commands: []syncml.Command{group}})

		_, err := syncml.NewBuilder(enc, header, 50)
		same(t, err, syncml.ErrFull)
	}
}

func TestChunksAddUpToTheValue(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"a", " ", "&", "<", "]]>", "소", "🚒", "\n"}
	for round := range 200 {
		enc, limit := encodings[round%2], 700+random.IntN(500)
		var value, got string
		for range 1 + random.IntN(1500) {
			value += pieces[random.IntN(len(pieces))]
		}
		c := syncml.Command{Verb: syncml.Replace, Items: leaf("./A", mo.Chr, value)}
		for sent := 0; sent < len(value); {
			b := newBuilder(t, enc, limit)
			next, err := b.AddChunk(&c, sent)
			data := b.Finish(false)
			if err != nil || len(data) > limit || next < len(value) && len(data) < limit-60 {
				t.Fatalf("%v: %d bytes for a limit of %d: %v", enc, len(data), limit, err)
			}
			item, size := decode(t, enc, data).Commands[0].Items[0], 0
			if sent == 0 && next < len(value) {
				size = len(value)
			}
			same(t, item.Meta.Size, size)
			same(t, item.MoreData, next < len(value))
			got, sent = got+item.Data, next
		}
		same(t, got, value)
		same(t, c.ID, "1")
	}
}

func TestAChunkNeedsRoomForOneCharacter(t *testing.T) {
	for _, enc := range encodings {
		bare := encode(t, enc, &syncml.Message{Header: header, Final: true})
		b, c := newBuilder(t, enc, len(bare)+10), timer(1)
		sent, err := b.AddChunk(&c, 0)
		same(t, sent, 0)
		same(t, err, syncml.ErrFull)
		same(t, b.Finish(true), bare)
	}
}

// The time per command should not depend on how many the message holds.
func BenchmarkBuilder(b *testing.B) {
	for _, enc := range encodings {
		for _, n := range []int{50, 2000} {
			b.Run(fmt.Sprint(enc, "/", n), func(b *testing.B) {
				c := timer(100)
				for b.Loop() {
					builder := newBuilder(b, enc, syncml.MaxSize)
					for range n {
						if err := builder.Add(&c); err != nil {
							b.Fatal(err)
						}
					}
					builder.Finish(true)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/command")
			})
		}
	}
}

func BenchmarkDecode(b *testing.B) {
	m := single(syncml.Get, nil)
	for i := range 70 {
		status := m.Status(m.Commands[0], syncml.StatusOK)
		status.ID, status.TargetRefs = strconv.Itoa(i+2), []string{timer(i).Items[0].Target}
		m.Commands = append(m.Commands, status)
	}
	for _, enc := range encodings {
		b.Run(enc.String(), func(b *testing.B) {
			data := encode(b, enc, m)
			for b.Loop() {
				if _, err := syncml.Decode(enc, data); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
