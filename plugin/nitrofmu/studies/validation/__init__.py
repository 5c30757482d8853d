"""The product against its sources. Each suite is a function from a `Request` to `Findings`, listed in `suites`."""
