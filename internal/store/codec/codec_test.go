package codec_test

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
	"mcprov/internal/store/storetest"
	"mcprov/internal/ueid"
)

func TestTheBytesAreAsDocumented(t *testing.T) {
	header := store.Header{Version: 300, RenderVersion: -2, ServerKey: []byte("k"), Anonymous: 64}
	storetest.Equal(t, "header", codec.Append(nil, codec.Header, header), []byte{1, 0xAC, 0x02, 2, 3, 3, 2, 'k', 4, 0x80, 0x01, 0})
}

// fill sets every field, so that one which its layout lacks comes back different.
func fill(v reflect.Value) {
	switch p := v.Addr().Interface().(type) {
	case *time.Time:
		*p = time.UnixMilli(1234).UTC()
		return
	case *ueid.Device:
		*p = ueid.IMEI(1, 2)
		return
	case *ueid.Range:
		*p = ueid.WholeTAC(3)
		return
	}
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			fill(v.Field(i))
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem())
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		fallthrough
	case reflect.Array:
		for i := range v.Len() {
			fill(v.Index(i))
		}
	case reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
	case reflect.String:
		v.SetString("text")
	case reflect.Bool:
		v.SetBool(true)
	default:
		v.Set(reflect.ValueOf(2).Convert(v.Type()))
	}
}

func check[T any](t *testing.T, layout func(*codec.Coder, *T)) {
	var want T
	fill(reflect.ValueOf(&want).Elem())
	data := codec.Append(nil, layout, want)
	got, err := codec.Read(data, layout)
	storetest.OK(t, err)
	storetest.Equal(t, reflect.TypeOf(want).Name(), got, want)

	_, err = codec.Read(append(data, 0), layout)
	storetest.Fails(t, err, codec.ErrMalformed, "")
	for i := range data {
		_, err = codec.Read(data[:i], layout)
		storetest.Fails(t, err, codec.ErrMalformed, "")
		huge := slices.Concat(data[:i], []byte{0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x7F}, data[i+1:])
		if got, err := codec.Read(huge, layout); err == nil && reflect.DeepEqual(got, want) {
			t.Errorf("byte %d of a %T does not count", i, want)
		}
	}
}

func TestLayoutsKeepEveryFieldAndRefuseWhatTheyDidNotWrite(t *testing.T) {
	check(t, codec.Header)
	check(t, codec.Tree)
	check(t, codec.Revision)
	check(t, codec.Current)
	check(t, codec.ClaimRun)
	check(t, codec.Token)
	check(t, codec.DMAccount)
	check(t, codec.AuditEntry)
	check(t, codec.Undo)
	check(t, codec.DMState)
	check(t, codec.DeliveryRun)
	check(t, codec.Rollout)
	check(t, codec.RolloutLog)
}

func TestARecordGainsAField(t *testing.T) {
	type radio struct {
		Name  string
		Since time.Time
	}
	older := func(c *codec.Coder, r *radio) {
		codec.Field(c, 1, codec.Text, &r.Name)
		codec.End(c)
	}
	newer := func(c *codec.Coder, r *radio) {
		codec.Field(c, 1, codec.Text, &r.Name)
		codec.Field(c, 2, codec.Time, &r.Since)
		codec.End(c)
	}
	radios := []radio{{Name: "a"}, {}, {Name: "b"}}
	stored := codec.Append(nil, codec.List(older), radios)
	got, err := codec.Read(stored, codec.List(newer))
	storetest.OK(t, err)
	storetest.Equal(t, "older records", got, radios)
	storetest.Equal(t, "their bytes when written again", codec.Append(nil, codec.List(newer), got), stored)

	radios[1].Since = time.UnixMilli(0).UTC()
	stored = codec.Append(nil, codec.List(newer), radios)
	got, err = codec.Read(stored, codec.List(newer))
	storetest.OK(t, err)
	storetest.Equal(t, "newer records", got, radios)
	_, err = codec.Read(stored, codec.List(older))
	storetest.Fails(t, err, codec.ErrUnknownField, "newer mcprov")
}

func TestAChangeKeepsEveryFieldThatFollowersNeed(t *testing.T) {
	var want store.Change
	fill(reflect.ValueOf(&want).Elem())
	got, err := codec.Read(codec.Append(nil, codec.Change, want), codec.Change)
	storetest.OK(t, err)
	want.Trees, want.Audit, want.Undo = nil, nil, nil
	for i := range want.Documents {
		want.Documents[i].Text, want.Tried[i].Text = nil, nil
	}
	storetest.Equal(t, "change", got, want)
}
