dependencies:
  - name: clustvar-explorer
    version: 3.0.0
    meta:
      viewport: width=device-width, initial-scale=1
    src: htmlwidgets/lib
    script: [cuts.js, names.js, picture.js, tables.js, explorer.js]
    stylesheet: explorer.css
    all_files: false
