format: jb-book
root: book/welcome
parts:
  - caption: The system
    numbered: 1
    chapters:
      - file: book/01-system-model
      - file: book/02-channel-estimation
      - file: book/03-achievable-rate
  - caption: The algorithms
    numbered: 1
    chapters:
      - file: book/04-bisection
      - file: book/05-smoothing
      - file: book/06-apg
      - file: book/07-optimality
  - caption: The experiments
    numbered: 1
    chapters:
      - file: book/08-reproduction
  - caption: Going further
    numbered: 1
    chapters:
      - file: book/09-antennas-and-beams
      - file: book/10-pilot-contamination
      - file: book/11-multicast-or-unicast
      - file: book/12-any-precoder
      - file: book/13-other-goals
  - caption: Appendices
    chapters:
      - file: book/primer
      - file: book/your-network
      - file: book/newton
      - file: book/ngo-2017
      - file: book/fronthaul
      - file: book/teaching
      - file: book/glossary
      - file: book/notation
      - file: book/differences
      - file: book/api
      - file: book/references
