dependencies:
  - name: clustvar-explorer
    version: 2.0.0
    src: htmlwidgets/lib
    script: [cuts.js, names.js, picture.js, tables.js, explorer.js]
    stylesheet: explorer.css
    all_files: false
