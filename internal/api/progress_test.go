package api

import (
	"net/http"
	"net/http/httptest"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gin-gonic/gin"
)

func TestALongStepIsRepeatedUntilTheAnswer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		recorder := httptest.NewRecorder()
		g, _ := gin.CreateTestContext(recorder)
		g.Request = httptest.NewRequest(http.MethodPost, "/", nil)
		g.Request.Header.Set("Accept", "application/vnd.mcprov.progress+ndjson")
		c := &call{Context: g}

		c.progress("checking")
		time.Sleep(10 * time.Second)
		c.progress("saving")
		time.Sleep(40 * time.Second)
		c.Header("Content-Type", "application/problem+json")
		c.String(http.StatusConflict, "{}")
		time.Sleep(time.Minute)

		const want = `{"step":"checking"}
{"step":"saving"}
{"step":"saving"}
{"step":"saving"}
{"status":409,"header":{"Content-Type":["application/problem+json"]}}
{}`
		if got := recorder.Body.String(); got != want || recorder.Code != http.StatusOK {
			t.Errorf("got %d:\n%s", recorder.Code, got)
		}
	})
}
