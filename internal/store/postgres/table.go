package postgres

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
)

// table maps records to rows. It reads and writes them a page at a time, which
// bounds each statement's time and memory.
type table[T any] struct {
	name    string
	columns []string
	keys    int // how many of the first columns are the primary key
	fields  func(*T) []any
	page    int
	// onConflict says what becomes of a stored row, called old; "" replaces it.
	onConflict string
}

func join(columns []string) string { return strings.Join(columns, ", ") }

func parameters(n int) string {
	list := make([]string, n)
	for i := range list {
		list[i] = fmt.Sprint("$", i+1)
	}
	return join(list)
}

func (tb table[T]) key() string { return join(tb.columns[:tb.keys]) }

// without leaves out the last n columns.
func (tb table[T]) without(n int) table[T] {
	fields, kept := tb.fields, len(tb.columns)-n
	tb.columns, tb.fields = tb.columns[:kept], func(v *T) []any { return fields(v)[:kept] }
	return tb
}

// list appends the records that a clause selects.
func (tb table[T]) list(t *tx, dst []T, clause string, args ...any) ([]T, error) {
	var v T
	err := t.rows(tb.fields(&v), func() { dst = append(dst, v) }, "SELECT "+join(tb.columns)+" FROM "+tb.name+" "+clause, args...)
	return dst, err
}

// find fills in the record whose key is set, or returns store.ErrNotFound.
func (tb table[T]) find(t *tx, v T) (T, error) {
	key := v
	sql := fmt.Sprintf("SELECT %s FROM %s WHERE (%s) = (%s)", join(tb.columns), tb.name, tb.key(), parameters(tb.keys))
	err := t.row(tb.fields(&v), sql, tb.fields(&key)[:tb.keys]...)
	return v, err
}

// after appends up to limit records, in key order, that follow last, or are the first if it is nil.
func (tb table[T]) after(t *tx, dst []T, last *T, limit int) ([]T, error) {
	order := fmt.Sprintf("ORDER BY %s LIMIT %d", tb.key(), limit)
	if last == nil {
		return tb.list(t, dst, order)
	}
	return tb.list(t, dst, fmt.Sprintf("WHERE (%s) > (%s) %s", tb.key(), parameters(tb.keys), order), tb.fields(last)[:tb.keys]...)
}

// pages visits all records in key order. A page is valid only during the call.
func (tb table[T]) pages(t *tx, visit func([]T) error) (err error) {
	var page []T
	for last := (*T)(nil); ; last = new(page[len(page)-1]) {
		if page, err = tb.after(t, page[:0], last, tb.page); err != nil || len(page) == 0 {
			return err
		}
		if err := visit(page); err != nil || len(page) < tb.page {
			return err
		}
	}
}

func (tb table[T]) all(t *tx) (list []T, err error) {
	err = tb.pages(t, func(page []T) error {
		list = append(list, page...)
		return nil
	})
	return list, err
}

func (tb table[T]) insert(source string) string {
	action := tb.onConflict
	if action == "" {
		rest := tb.columns[tb.keys:]
		action = fmt.Sprintf("DO UPDATE SET (%s) = ROW(excluded.%s)", join(rest), strings.Join(rest, ", excluded."))
	}
	return fmt.Sprintf("INSERT INTO %s AS old (%s) %s ON CONFLICT (%s) %s", tb.name, join(tb.columns), source, tb.key(), action)
}

// fewRows is how many rows are quicker to send as statements than by COPY.
const fewRows = 32

// put stores records with distinct keys. If they are in key order, so are the row locks.
func (tb table[T]) put(t *tx, records ...T) error {
	for page := range slices.Chunk(records, tb.page) {
		var err error
		if len(page) <= fewRows {
			err = tb.send(t, tb.insert("VALUES ("+parameters(len(tb.columns))+")"), len(tb.columns), page)
		} else {
			err = tb.stage(t, page, tb.insert(fmt.Sprintf("SELECT %s FROM %s ORDER BY %s", join(tb.columns), tb.staged(), tb.key())))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// remove deletes the rows with the keys of records. If they are in key order, so are the row locks.
func (tb table[T]) remove(t *tx, records ...T) error {
	for page := range slices.Chunk(records, tb.page) {
		var err error
		if len(page) <= fewRows {
			err = tb.send(t, fmt.Sprintf("DELETE FROM %s WHERE (%s) = (%s)", tb.name, tb.key(), parameters(tb.keys)), tb.keys, page)
		} else {
			// The lateral join makes it one look-up in the index for each key, whatever the statistics say.
			locked := func(how string) string {
				return fmt.Sprintf(`(SELECT * FROM %[2]s ORDER BY %[3]s) AS wanted,
					LATERAL (SELECT ctid FROM %[1]s WHERE (%[3]s) = (wanted.%[4]s) %[5]s) AS found`,
					tb.name, tb.staged(), tb.key(), strings.Join(tb.columns[:tb.keys], ", wanted."), how)
			}
			// Locking is a statement of its own, so that DELETE sees the rows that others updated while it
			// waited. DELETE must not wait again: a row inserted since would be locked out of order.
			err = tb.stage(t, page, fmt.Sprintf("SELECT count(*) FROM %s; DELETE FROM %s WHERE ctid = ANY (ARRAY(SELECT found.ctid FROM %s))",
				locked("FOR UPDATE"), tb.name, locked("FOR UPDATE SKIP LOCKED")))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// send runs a statement on the first n fields of each record, in one round trip.
func (tb table[T]) send(t *tx, sql string, n int, records []T) error {
	if len(records) == 0 {
		return nil
	}
	var batch pgx.Batch
	for i := range records {
		batch.Queue(sql, tb.fields(&records[i])[:n]...)
	}
	return t.run(func(ctx context.Context) error { return t.conn.SendBatch(ctx, &batch).Close() })
}

func (tb table[T]) staged() string { return tb.name + "_staged" }

// stage copies records to a temporary table, since COPY cannot meet a conflict,
// and runs a statement that reads them from there.
func (tb table[T]) stage(t *tx, records []T, sql string) error {
	if err := t.exec(fmt.Sprintf("CREATE TEMPORARY TABLE IF NOT EXISTS %s (LIKE %s)", tb.staged(), tb.name)); err != nil {
		return err
	}
	if err := tb.copy(t, tb.staged(), records); err != nil {
		return err
	}
	return t.exec(sql + "; TRUNCATE " + tb.staged())
}

func (tb table[T]) copy(t *tx, into string, records []T) error {
	var v T
	fields := tb.fields(&v)
	return t.run(func(ctx context.Context) error {
		_, err := t.conn.CopyFrom(ctx, pgx.Identifier{into}, tb.columns, pgx.CopyFromSlice(len(records), func(i int) ([]any, error) {
			v = records[i]
			return fields, nil
		}))
		return err
	})
}
