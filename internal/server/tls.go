package server

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"
)

// reloadInterval is how often, at most, the certificate files are read again.
const reloadInterval = time.Second

// TLSFiles are PEM files. Without Cert the server speaks plain HTTP.
type TLSFiles struct {
	Cert, Key string
	// ClientCA, if set, has the authorities whose certificates authenticate devices.
	ClientCA string
}

// config returns a configuration that follows the files, or nil for plain HTTP.
func (f TLSFiles) config(log *zap.Logger) (*tls.Config, error) {
	if f.Cert == "" {
		return nil, nil
	}
	r := &reloader{files: f, log: log}
	if err := r.reload(); err != nil {
		return nil, err
	}
	return &tls.Config{MinVersion: tls.VersionTLS12, GetConfigForClient: r.forClient}, nil
}

type reloader struct {
	files TLSFiles
	log   *zap.Logger

	mu       sync.Mutex
	checked  time.Time
	contents [][]byte
	current  *tls.Config
}

func (r *reloader) forClient(*tls.ClientHelloInfo) (*tls.Config, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if time.Since(r.checked) >= reloadInterval {
		// While a renewal has written one file and not the other, the old pair still serves.
		if err := r.reload(); err != nil {
			r.log.Error("keeping the certificate in use", zap.Error(err))
		}
	}
	return r.current, nil
}

func (r *reloader) reload() error {
	r.checked = time.Now()
	contents := make([][]byte, 3)
	for i, name := range []string{r.files.Cert, r.files.Key, r.files.ClientCA} {
		var err error
		if name == "" {
			continue
		} else if contents[i], err = os.ReadFile(name); err != nil {
			return err
		}
	}
	if slices.EqualFunc(contents, r.contents, bytes.Equal) {
		return nil
	}
	r.contents = contents
	pair, err := tls.X509KeyPair(contents[0], contents[1])
	if err != nil {
		return fmt.Errorf("%s and %s are not a certificate and its key in PEM form: %w", r.files.Cert, r.files.Key, err)
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12, Certificates: []tls.Certificate{pair}, NextProtos: []string{"http/1.1"}}
	if r.files.ClientCA != "" {
		config.ClientAuth, config.ClientCAs = tls.VerifyClientCertIfGiven, x509.NewCertPool()
		if !config.ClientCAs.AppendCertsFromPEM(contents[2]) {
			return fmt.Errorf("%s holds no certificate in PEM form; give the authority that signs the radios' certificates", r.files.ClientCA)
		}
	}
	r.current = config
	r.log.Info("loaded the certificate", zap.String("file", r.files.Cert), zap.Time("expires", pair.Leaf.NotAfter))
	return nil
}
