package postgres

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// table maps records to rows. It reads and writes them a page at a time, which
// bounds each statement's time and memory.
type table[T any] struct {
	name    string
	columns []string
	keys    int // how many of the first columns are the primary key
	fields  func(*T) []any
	page    int
	// A stored row is replaced by one with its key, unless the table is immutable
	// or the condition replaceIf, which calls the stored row old, is false.
	immutable bool
	replaceIf string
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
		page, err = tb.after(t, page[:0], last, tb.page)
		if err != nil || len(page) == 0 {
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

// update is a statement that sets every column from its parameters.
func (tb table[T]) update() string {
	return fmt.Sprintf("UPDATE %s SET (%s) = ROW(%s)", tb.name, join(tb.columns), parameters(len(tb.columns)))
}

func (tb table[T]) insert(source string) string {
	action := "DO NOTHING"
	if !tb.immutable {
		rest := tb.columns[tb.keys:]
		action = fmt.Sprintf("DO UPDATE SET (%s) = ROW(excluded.%s) WHERE %s", join(rest), strings.Join(rest, ", excluded."), cmp.Or(tb.replaceIf, "true"))
	}
	return fmt.Sprintf("INSERT INTO %s AS old (%s) %s ON CONFLICT (%s) %s", tb.name, join(tb.columns), source, tb.key(), action)
}

// fewRows is how many rows are quicker to send as statements than by COPY.
const fewRows = 32

// put stores records with distinct keys. If they are in key order, so are the row locks.
func (tb table[T]) put(t *tx, records ...T) error {
	for page := range slices.Chunk(records, tb.page) {
		if _, err := tb.putPage(t, page); err != nil {
			return err
		}
	}
	return nil
}

// putPage returns how many rows it wrote. Those that replaceIf kept are locked too.
func (tb table[T]) putPage(t *tx, page []T) (int, error) {
	if len(page) <= fewRows {
		return tb.send(t, tb.insert("VALUES ("+parameters(len(tb.columns))+")"), len(tb.columns), page)
	}
	return tb.stage(t, page, tb.insert(fmt.Sprintf("SELECT %s FROM %s ORDER BY %s", join(tb.columns), tb.staged(), tb.key())))
}

// remove deletes the rows with the keys of records. If they are in key order, so are the row locks.
func (tb table[T]) remove(t *tx, records ...T) error {
	for page := range slices.Chunk(records, tb.page) {
		var err error
		if len(page) <= fewRows {
			_, err = tb.send(t, fmt.Sprintf("DELETE FROM %s WHERE (%s) = (%s)", tb.name, tb.key(), parameters(tb.keys)), tb.keys, page)
		} else {
			// The lateral join makes it one look-up in the index for each key, whatever the statistics say.
			locked := func(how string) string {
				return fmt.Sprintf(`(SELECT * FROM %[2]s ORDER BY %[3]s) AS wanted,
					LATERAL (SELECT ctid FROM %[1]s WHERE (%[3]s) = (wanted.%[4]s) %[5]s) AS found`,
					tb.name, tb.staged(), tb.key(), strings.Join(tb.columns[:tb.keys], ", wanted."), how)
			}
			// Locking is a statement of its own, so that DELETE sees the rows that others updated while it
			// waited. DELETE must not wait again: a row inserted since would be locked out of order.
			_, err = tb.stage(t, page, fmt.Sprintf("SELECT count(*) FROM %s; DELETE FROM %s WHERE ctid = ANY (ARRAY(SELECT found.ctid FROM %s))",
				locked("FOR UPDATE"), tb.name, locked("FOR UPDATE SKIP LOCKED")))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// send runs a statement on the first n fields of each record, in one round trip,
// and returns how many rows it changed.
func (tb table[T]) send(t *tx, sql string, n int, records []T) (changed int, _ error) {
	if len(records) == 0 {
		return 0, nil
	}
	count := func(tag pgconn.CommandTag) error {
		changed += int(tag.RowsAffected())
		return nil
	}
	var batch pgx.Batch
	for i := range records {
		batch.Queue(sql, tb.fields(&records[i])[:n]...).Exec(count)
	}
	err := t.run(func(ctx context.Context) error { return t.conn.SendBatch(ctx, &batch).Close() })
	return changed, err
}

func (tb table[T]) staged() string { return tb.name + "_staged" }

// stage copies records to a temporary table, since COPY cannot meet a conflict,
// and runs a statement that reads them from there.
func (tb table[T]) stage(t *tx, records []T, sql string) (changed int, _ error) {
	if err := t.exec(fmt.Sprintf("CREATE TEMPORARY TABLE IF NOT EXISTS %s (LIKE %s)", tb.staged(), tb.name)); err != nil {
		return 0, err
	}
	if err := tb.copy(t, tb.staged(), records); err != nil {
		return 0, err
	}
	err := t.run(func(ctx context.Context) error {
		tag, err := t.conn.Exec(ctx, sql)
		changed = int(tag.RowsAffected())
		return err
	})
	if err != nil {
		return 0, err
	}
	return changed, t.exec("TRUNCATE " + tb.staged())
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
