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
	storetest.Equal(t, "header", codec.Append(nil, codec.Header, header), []byte{0xAC, 0x02, 3, 2, 'k', 0x80, 0x01})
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
}
