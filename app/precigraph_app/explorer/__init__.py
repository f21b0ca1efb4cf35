"""The live view of a path: slider, network and sparsity pattern, all drawn in the browser.

`scene` packs a path for the modules in `browser/`. `component` shows it in the dashboard, and
`standalone` writes it as one offline page.
"""
