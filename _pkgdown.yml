template:
  bootstrap: 5

reference:
  - title: Cluster variables
    contents: [clustvar, hclustvar, cutreevar, kmeansvar, divclustvar, as_clustvar]
  - title: Choose the number of clusters
    contents: [choose_k, stability, rand]
  - title: Read and use the clusters
    contents:
      - summary.clustvar
      - clustvar-reports
      - explore_clusters
      - predict.clustvar
      - score_table
      - name_clusters
      - selvar
      - similarity
      - mixedVarSim
      - plot.hclustvar
      - plot.clustvar
      - plot.clustab
  - title: Test the clusters
    contents: [relate_clusters, validate_clusters, lavaan_model]
  - title: Cut redundant predictors
    contents: [drop_redundant, step_drop_redundant, step_clustvar]
  - title: Data in, and the machine
    contents:
      - var_codebook
      - clustvar-input
      - clustvar-imperfect
      - clustvar-signed
      - var_moments
      - var_cor
      - splitmix
      - clustvar-options
  - title: Tidy tables and ggplot2
    contents: [clustvar-generics, clustvar-tidiers, clustvar-autoplot]
  - title: Cluster rows
    contents: [divclust, plot.divclust]
  - title: Other reductions
    contents:
      - pcamix
      - plot.pcamix
      - factor_analysis
      - plot.factor_analysis
      - sir
      - predict.sir
      - edr_efficiency
      - pmf
      - plot.pmf
  - title: Data sets
    contents: [crime, decathlon, flower, wine]
  - title: For ClustOfVar's scripts
    contents: [clustvar-helpers]

articles:
  - title: Guides
    navbar: ~
    contents: [clustvar, surveys, modules, recipes, imperfect, migrating, large-data, rows, reductions]

destination: .build/site
