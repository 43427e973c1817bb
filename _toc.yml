format: jb-book
root: book/index
parts:
  - caption: The problem
    numbered: 1
    chapters:
      - file: book/01-file-drawer
      - file: book/02-random-effects
      - file: book/03-funnel-plots
      - file: book/04-selection-functions
  - caption: The method
    numbered: 1
    chapters:
      - file: book/05-registries
      - file: book/06-estimation
      - file: book/07-uncertainty
      - file: book/08-preston-copas
  - caption: The evidence
    numbered: 1
    chapters:
      - file: book/09-antidepressants
      - file: book/10-clopidogrel
      - file: book/11-simulation
      - file: book/12-two-parameters
      - file: book/13-any-selection
  - caption: In practice
    numbered: 1
    chapters:
      - file: book/14-real-trials
      - file: book/15-model-average
      - file: book/16-wider-toolkit
      - file: book/17-which-method
      - file: book/18-your-review
  - caption: Tools
    chapters:
      - file: book/workbench
      - file: book/d-instructors
      - file: book/slides
        title: Slides for a class
      - file: book/lab
      - file: book/lab-key  # unlisted, by _config.yml
  - caption: Appendices
    chapters:
      - file: book/a-notation
      - file: book/b-theory
      - file: book/c-differences
      - file: book/h-replication
      - file: book/e-api
      - file: book/g-metafor
      - file: book/f-bibliography
