package study

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"runtime"

	"golang.org/x/sync/errgroup"
)

// Main parses the flags and runs a study until it ends or is interrupted. One
// that takes no arguments says what to give instead.
func Main(name, instead string, run func(context.Context) error) {
	flag.Parse()
	if flag.NArg() > 0 && instead != "" {
		fmt.Fprintf(os.Stderr, "%s: unexpected argument %q; %s\n", name, flag.Arg(0), instead)
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if err := run(ctx); err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n", name, err)
		os.Exit(1)
	}
}

// Map makes n results on all cores, and stops at the first error.
func Map[T any](ctx context.Context, n int, produce func(ctx context.Context, i int) (T, error)) ([]T, error) {
	results := make([]T, n)
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := 0; i < n && running.Err() == nil; i++ {
		group.Go(func() (err error) {
			results[i], err = produce(running, i)
			return err
		})
	}
	return results, cmp.Or(group.Wait(), ctx.Err())
}

// Once returns what a file keeps, and makes that if need be.
func Once(path string, produce func() (string, error)) (string, error) {
	if kept, err := os.ReadFile(path); !errors.Is(err, os.ErrNotExist) {
		return string(kept), err
	}
	text, err := produce()
	if err != nil {
		return "", err
	}
	if err := os.WriteFile(path+".new", []byte(text), 0o666); err != nil {
		return "", err
	}
	return text, os.Rename(path+".new", path)
}
