;;; The names of each SRFI and of (framewright), and what it exports.

((srfi 0)
 cond-expand)

((srfi 1) (scheme list)
 cons list make-list list-copy pair? null? list-ref length append reverse map for-each member memq
 memv assoc assq assv set-car! set-cdr! car cdr caar cadr cdar cddr caaar caadr cadar caddr cdaar
 cdadr cddar cdddr caaaar caaadr caadar caaddr cadaar cadadr caddar cadddr cdaaar cdaadr cdadar
 cdaddr cddaar cddadr cdddar cddddr xcons cons* list-tabulate circular-list iota circular-list?
 dotted-list? not-pair? null-list? list= first second third fourth fifth sixth seventh eighth ninth
 tenth car+cdr take drop take! split-at take-right drop-right drop-right! last-pair last length+
 append! concatenate concatenate! append-reverse zip unzip1 unzip2 unzip3 unzip4 unzip5 fold
 fold-right pair-fold pair-fold-right pair-for-each reduce reduce-right unfold unfold-right
 append-map filter-map count map! filter filter! remove remove! partition find find-tail take-while
 drop-while span break any every list-index delete delete! delete-duplicates alist-cons alist-copy
 alist-delete alist-delete! lset<= lset= lset-adjoin lset-union lset-intersection lset-difference
 lset-diff+intersection lset-xor (rename list? proper-list?) (rename map map-in-order)
 (rename split-at split-at!) (rename reverse reverse!) (rename append-reverse append-reverse!)
 (rename append-map append-map!) (rename partition partition!) (rename take-while take-while!)
 (rename span span!) (rename break break!) (rename delete-duplicates delete-duplicates!)
 (rename lset-union lset-union!) (rename lset-intersection lset-intersection!)
 (rename lset-difference lset-difference!) (rename lset-xor lset-xor!)
 (rename lset-diff+intersection lset-diff+intersection!))

((srfi 2)
 and-let*)

((srfi 4)
 u8vector? make-u8vector u8vector u8vector-length u8vector-ref u8vector-set! list->u8vector
 u8vector->list s8vector? make-s8vector s8vector s8vector-length s8vector-ref s8vector-set!
 s8vector->list list->s8vector u16vector? make-u16vector u16vector u16vector-length u16vector-ref
 u16vector-set! u16vector->list list->u16vector s16vector? make-s16vector s16vector s16vector-length
 s16vector-ref s16vector-set! s16vector->list list->s16vector u32vector? make-u32vector u32vector
 u32vector-length u32vector-ref u32vector-set! u32vector->list list->u32vector s32vector?
 make-s32vector s32vector s32vector-length s32vector-ref s32vector-set! s32vector->list
 list->s32vector u64vector? make-u64vector u64vector u64vector-length u64vector-ref u64vector-set!
 u64vector->list list->u64vector s64vector? make-s64vector s64vector s64vector-length s64vector-ref
 s64vector-set! s64vector->list list->s64vector f32vector? make-f32vector f32vector f32vector-length
 f32vector-ref f32vector-set! f32vector->list list->f32vector f64vector? make-f64vector f64vector
 f64vector-length f64vector-ref f64vector-set! f64vector->list list->f64vector)

((srfi 6)
 open-input-string open-output-string get-output-string)

((srfi 8)
 receive)

((srfi 9)
 define-record-type)

((srfi 11)
 let-values let*-values)

((srfi 13)
 string? make-string string string->list list->string string-length string-ref string-set!
 string-copy string-copy! string-fill! string-append string-hash string-null? string-every
 string-any string-tabulate reverse-list->string string-unfold string-unfold-right
 string-concatenate string-concatenate-reverse string-join string-take string-drop string-take-right
 string-drop-right string-pad string-pad-right string-trim string-trim-right string-trim-both
 srfi-13::string-upcase srfi-13::string-downcase string-upcase! string-downcase! string-titlecase!
 string-reverse! string-titlecase string-reverse srfi-13::string-map srfi-13::string-for-each
 string-map! string-for-each-index string-fold string-fold-right xsubstring string-xcopy!
 string-replace string-filter string-delete string-tokenize string-parse-start+end
 string-parse-final-start+end let-string-start+end substring-spec-ok? check-substring-spec
 srfi-13::string-index srfi-13::string-index-right srfi-13::string-skip srfi-13::string-skip-right
 string-count string-prefix-length string-suffix-length string-prefix-length-ci
 string-suffix-length-ci string-prefix? string-suffix? string-prefix-ci? string-suffix-ci?
 string-compare string-compare-ci string= string<> string< string> string<= string>= string-ci=
 string-ci<> string-ci< string-ci> string-ci<= string-ci>= make-kmp-restart-vector kmp-step
 string-kmp-partial-search string-contains string-contains-ci (rename string-ci-hash string-hash-ci)
 (rename substring substring/shared) (rename string-append string-append/shared)
 (rename string-concatenate string-concatenate/shared)
 (rename string-concatenate-reverse string-concatenate-reverse/shared))

((srfi 14) (scheme charset)
 char-set? char-set:lower-case char-set:upper-case char-set:title-case char-set:letter
 char-set:digit char-set:letter+digit char-set:graphic char-set:printing char-set:whitespace
 char-set:punctuation char-set:symbol char-set:blank char-set:iso-control char-set:hex-digit
 char-set:ascii char-set:empty char-set:full char-set-contains? char-set-union char-set-intersection
 char-set-xor char-set-difference char-set-complement char-set-diff+intersection char-set-adjoin
 char-set-delete char-set-copy char-set= char-set<= char-set-hash list->char-set char-set
 string->char-set char-set-unfold char-set-filter ucs-range->char-set ->char-set char-set-size
 char-set-cursor char-set-cursor-next char-set-ref end-of-char-set? char-set-fold char-set-for-each
 char-set->list char-set->string char-set-map char-set-count char-set-any char-set-every
 (rename char-set-unfold char-set-unfold!) (rename list->char-set list->char-set!)
 (rename string->char-set string->char-set!) (rename char-set-filter char-set-filter!)
 (rename ucs-range->char-set ucs-range->char-set!) (rename char-set-adjoin char-set-adjoin!)
 (rename char-set-delete char-set-delete!) (rename char-set-complement char-set-complement!)
 (rename char-set-union char-set-union!) (rename char-set-intersection char-set-intersection!)
 (rename char-set-difference char-set-difference!) (rename char-set-xor char-set-xor!)
 (rename char-set-diff+intersection char-set-diff+intersection!))

((srfi 16)
 case-lambda)

((srfi 23)
 error)

((srfi 26)
 cut cute)

((srfi 27)
 random-source? make-random-source default-random-source random-integer random-real
 random-source-make-integers random-source-make-reals random-source-state-ref
 random-source-state-set! random-source-randomize! random-source-pseudo-randomize!)

((srfi 28)
 format)

((srfi 30))

((srfi 34)
 with-exception-handler guard raise)

((srfi 39)
 make-parameter parameterize)

((srfi 41) (scheme stream)
 stream? stream-null stream-cons stream-lambda stream-null? stream-pair? stream-car stream-cdr
 define-stream stream-let stream list->stream port->stream stream->list stream-append stream-concat
 stream-constant stream-drop stream-drop-while stream-filter stream-fold stream-for-each stream-map
 stream-zip stream-from stream-iterate stream-length stream-match stream-of stream-range stream-ref
 stream-reverse stream-scan stream-take stream-take-while stream-unfold stream-unfolds)

((srfi 62))

((srfi 64)
 test-match-name test-match-nth test-match-any test-match-all test-skip test-expect-fail test-begin
 test-end test-group test-group-with-cleanup test-assert test-eq test-eqv test-equal
 test-approximate test-error test-with-runner test-apply test-read-eval-string test-runner-reset
 test-runner-null test-runner-simple test-runner-current test-runner-factory test-runner-create
 test-runner-get test-runner-group-stack test-runner-group-path test-runner-test-name
 test-result-ref test-result-remove test-result-set! test-result-clear test-result-kind test-passed?
 test-on-test-begin-simple test-on-group-end-simple test-on-group-begin-simple
 test-on-test-end-simple test-on-bad-count-simple test-on-bad-end-name-simple test-on-final-simple
 test-runner? test-runner-pass-count test-runner-fail-count test-runner-xpass-count
 test-runner-xfail-count test-runner-skip-count test-result-alist test-runner-on-test-begin
 test-runner-on-test-begin! test-runner-on-test-end test-runner-on-test-end!
 test-runner-on-group-begin test-runner-on-group-begin! test-runner-on-group-end
 test-runner-on-group-end! test-runner-on-bad-count test-runner-on-bad-count!
 test-runner-on-bad-end-name test-runner-on-bad-end-name! test-runner-on-final test-runner-on-final!
 test-runner-aux-value test-runner-aux-value!)

((srfi 69)
 srfi-69::make-hash-table hash-table? srfi-69::alist->hash-table hash-table-equivalence-function
 hash-table-hash-function hash-table-ref hash-table-ref/default hash-table-set! hash-table-delete!
 hash-table-update! hash-table-update!/default hash-table-size hash-table-keys hash-table-values
 hash-table-walk hash-table-fold hash-table->alist hash-table-copy srfi-69::hash-table-merge! hash
 string-hash string-ci-hash hash-by-identity (rename hash-table-contains? hash-table-exists?))

((srfi 87)
 case else =>)

((srfi 98)
 get-environment-variable get-environment-variables)

((srfi 111) (scheme box)
 box box? unbox set-box!)

((srfi 113) (scheme set)
 set? bag? set bag list->set list->bag list->set! set-unfold bag-unfold set-map set-contains?
 set-empty? set-disjoint? set-element-comparator set-copy set-member set-adjoin! set-delete!
 set-delete-all! set-replace! set-search! set-adjoin set-replace set-delete set-delete-all set-size
 set-find set-any? set-every? set-fold set-count set-for-each set->list set-filter! set-remove!
 set-filter set-remove set-partition set=? set<? set>? set<=? set>=? set-union! set-difference!
 set-xor! bag-sum! set-intersection! set-union set-intersection set-difference set-xor bag-sum
 bag-product! bag-product bag-unique-size bag-element-count bag-fold-unique bag-for-each-unique
 bag-increment! bag-decrement! bag->set set->bag set->bag! bag->alist alist->bag set-comparator
 bag-comparator (rename set-partition set-partition!) (rename set-partition bag-partition!)
 (rename list->set! list->bag!) (rename set-map bag-map) (rename set-contains? bag-contains?)
 (rename set-empty? bag-empty?) (rename set-disjoint? bag-disjoint?)
 (rename set-element-comparator bag-element-comparator) (rename set-copy bag-copy)
 (rename set-member bag-member) (rename set-adjoin! bag-adjoin!) (rename set-delete! bag-delete!)
 (rename set-delete-all! bag-delete-all!) (rename set-replace! bag-replace!)
 (rename set-search! bag-search!) (rename set-adjoin bag-adjoin) (rename set-replace bag-replace)
 (rename set-delete bag-delete) (rename set-delete-all bag-delete-all) (rename set-size bag-size)
 (rename set-find bag-find) (rename set-any? bag-any?) (rename set-every? bag-every?)
 (rename set-fold bag-fold) (rename set-count bag-count) (rename set-for-each bag-for-each)
 (rename set->list bag->list) (rename set-filter! bag-filter!) (rename set-remove! bag-remove!)
 (rename set-filter bag-filter) (rename set-remove bag-remove) (rename set-partition bag-partition)
 (rename set=? bag=?) (rename set<? bag<?) (rename set>? bag>?) (rename set<=? bag<=?)
 (rename set>=? bag>=?) (rename set-union! bag-union!) (rename set-difference! bag-difference!)
 (rename set-xor! bag-xor!) (rename set-intersection! bag-intersection!)
 (rename set-union bag-union) (rename set-intersection bag-intersection)
 (rename set-difference bag-difference) (rename set-xor bag-xor))

((srfi 125) (scheme hash-table)
 hash-table? srfi-125::make-hash-table hash-table hash-table-unfold srfi-125::alist->hash-table
 hash-table-equivalence-function hash-table-hash-function hash-table-size hash-table-empty?
 hash-table-mutable? hash-table-contains? hash-table=? hash-table-ref hash-table-ref/default
 hash-table-set! hash-table-delete! hash-table-intern! hash-table-update! hash-table-update!/default
 hash-table-pop! hash-table-clear! hash-table-keys hash-table-values hash-table->alist
 hash-table-entries hash-table-map->list hash-table-find hash-table-count hash-table-walk
 hash-table-for-each hash-table-fold hash-table-map hash-table-map! hash-table-prune!
 hash-table-empty-copy hash-table-copy hash-table-union! srfi-125::hash-table-merge!
 hash-table-intersection! hash-table-difference! hash-table-xor! hash string-hash string-ci-hash
 hash-by-identity (rename hash-table-contains? hash-table-exists?))

((srfi 128) (scheme comparator)
 comparator? comparator-ordered? comparator-hashable? comparator-type-test-predicate
 comparator-equality-predicate comparator-ordering-predicate comparator-hash-function
 make-comparator comparator-test-type comparator-check-type comparator-hash make-pair-comparator
 make-list-comparator make-vector-comparator comparator-register-default! default-hash
 default-comparator eq-comparator eqv-comparator equal-comparator boolean-comparator real-comparator
 char-comparator char-ci-comparator string-comparator string-ci-comparator pair-comparator
 list-comparator vector-comparator make-default-comparator make-eq-comparator make-eqv-comparator
 make-equal-comparator =? <? >? <=? >=? comparator-if<=> comparator-max-in-list
 comparator-min-in-list comparator-max comparator-min hash-bound hash-salt string-hash
 string-ci-hash boolean-hash char-hash char-ci-hash symbol-hash number-hash)

((srfi 130)
 string-cursor? string-cursor-start string-cursor-end string-cursor-next string-cursor-prev
 string-cursor-forward string-cursor-back string-cursor-diff string-cursor->index
 string-index->cursor srfi-130::string-index srfi-130::string-skip srfi-130::string-index-right
 srfi-130::string-skip-right string-contains-right string-split string-null? string-every string-any
 string-tabulate string-unfold string-unfold-right reverse-list->string string-join string-take
 string-drop string-take-right string-drop-right string-pad string-pad-right string-trim
 string-trim-right string-trim-both string-prefix-length string-suffix-length string-prefix?
 string-suffix? string-contains string-reverse string-concatenate string-concatenate-reverse
 string-fold string-fold-right string-count string-replace string-filter (rename = string-cursor=?)
 (rename < string-cursor<?) (rename > string-cursor>?) (rename <= string-cursor<=?)
 (rename >= string-cursor>=?) (rename string->list string->list/cursors)
 (rename string->vector string->vector/cursors) (rename string-ref string-ref/cursor)
 (rename substring substring/cursors) (rename string-copy string-copy/cursors)
 (rename string-for-each-index string-for-each-cursor) (rename xsubstring string-replicate)
 (rename string-delete string-remove))

((srfi 132) (scheme sort)
 list-sort list-sort! vector-sort vector-sort! list-sorted? vector-sorted? list-merge list-merge!
 vector-merge vector-merge! list-delete-neighbor-dups list-delete-neighbor-dups!
 vector-delete-neighbor-dups vector-delete-neighbor-dups! vector-select! vector-separate!
 vector-find-median vector-find-median! (rename list-sort list-stable-sort)
 (rename list-sort! list-stable-sort!) (rename vector-sort vector-stable-sort)
 (rename vector-sort! vector-stable-sort!))

((srfi 133) (scheme vector)
 make-vector vector vector-copy vector-append vector? vector-ref vector-length vector-map
 vector-for-each vector-set! vector-fill! vector-copy! vector->list list->vector vector->string
 string->vector vector-unfold vector-unfold-right vector-unfold! vector-unfold-right!
 vector-reverse-copy vector-reverse-copy! vector-reverse! vector-swap! vector-concatenate
 vector-append-subvectors vector-empty? vector= vector-fold vector-fold-right vector-map!
 vector-count vector-cumulate vector-index vector-index-right vector-skip vector-skip-right
 vector-any vector-every vector-binary-search vector-partition reverse-vector->list
 reverse-list->vector)

((srfi 143) (scheme fixnum)
 fx-width fx-greatest fx-least fixnum? fx=? fx<? fx>? fx<=? fx>=? fxzero? fxpositive? fxnegative?
 fxodd? fxeven? fxmax fxmin srfi-143::fx+ srfi-143::fx- srfi-143::fx* fxneg fxquotient fxremainder
 fxabs fxsquare fxsqrt fx+/carry fx-/carry fx*/carry fxnot srfi-143::fxand fxior fxxor fxif
 fxarithmetic-shift fxarithmetic-shift-left fxarithmetic-shift-right srfi-143::fxbit-count
 srfi-143::fxlength fxbit-set? fxcopy-bit fxfirst-set-bit fxbit-field fxbit-field-rotate
 fxbit-field-reverse)

((srfi 144) (scheme flonum)
 fl-e fl-1/e fl-e-2 fl-e-pi/4 fl-log2-e fl-log10-e fl-log-2 fl-1/log-2 fl-log-3 fl-log-pi fl-log-10
 fl-1/log-10 fl-pi fl-1/pi fl-2pi fl-pi/2 fl-pi/4 fl-pi-squared fl-degree fl-2/pi fl-2/sqrt-pi
 fl-sqrt-2 fl-sqrt-3 fl-sqrt-5 fl-sqrt-10 fl-1/sqrt-2 fl-cbrt-2 fl-cbrt-3 fl-4thrt-2 fl-phi
 fl-log-phi fl-1/log-phi fl-euler fl-e-euler fl-sin-1 fl-cos-1 fl-gamma-1/2 fl-gamma-1/3
 fl-gamma-2/3 fl-greatest fl-least fl-epsilon fl-fast-fl+* fl-integer-exponent-zero
 fl-integer-exponent-nan flonum? flonum fladjacent srfi-144::flcopysign make-flonum
 flinteger-fraction flexponent flinteger-exponent flnormalized-fraction-exponent flsign-bit fl=?
 fl<? fl>? fl<=? fl>=? flunordered? flinteger? flzero? flpositive? flnegative? flodd? fleven?
 flfinite? flinfinite? flnan? flnormalized? fldenormalized? flmax flmin fl+ fl* fl- fl/ fl+*
 srfi-144::flabs flabsdiff flposdiff flsgn flnumerator fldenominator flround flfloor flceiling
 fltruncate flsquare srfi-144::flsqrt flexp flsin flcos fltan fllog flasin flacos flatan
 make-fllog-base flexp2 flexpt flhypot flexp-1 flcbrt fllog1+ fllog2 fllog10 flsinh flcosh fltanh
 flasinh flacosh flatanh flgamma flerf flerfc flfirst-bessel flsecond-bessel flquotient flremainder
 flremquo flloggamma)

((srfi 146) (scheme mapping)
 comparator? mapping? mapping mapping-unfold alist->mapping alist->mapping! mapping-contains?
 mapping-empty? mapping-disjoint? mapping-key-comparator mapping-size mapping-copy mapping-ref
 mapping-ref/default mapping-adjoin! mapping-set! mapping-replace! mapping-delete!
 mapping-delete-all! mapping-intern! mapping-update! mapping-update!/default mapping-pop!
 mapping-search! mapping-adjoin mapping-set mapping-replace mapping-delete mapping-delete-all
 mapping-intern mapping-update mapping-update/default mapping-pop mapping-search mapping-find
 mapping-any? mapping-every? mapping-fold mapping-fold/reverse mapping-count mapping-for-each
 mapping-map->list mapping-keys mapping-values mapping-entries mapping->alist mapping-map
 mapping-filter! mapping-remove! mapping-filter mapping-remove mapping-partition mapping=? mapping<?
 mapping>? mapping<=? mapping>=? mapping-union! mapping-difference! mapping-xor!
 mapping-intersection! mapping-union mapping-intersection mapping-difference mapping-xor
 mapping-min-key mapping-max-key mapping-min-value mapping-max-value mapping-min-entry
 mapping-max-entry mapping-key-predecessor mapping-key-successor mapping-range= mapping-range<
 mapping-range> mapping-range<= mapping-range>= mapping-split mapping-catenate mapping-catenate!
 make-mapping-comparator mapping-comparator (rename mapping-partition mapping-partition!)
 (rename mapping-range= mapping-range=!) (rename mapping-range< mapping-range<!)
 (rename mapping-range> mapping-range>!) (rename mapping-range<= mapping-range<=!)
 (rename mapping-range>= mapping-range>=!) (rename mapping-split mapping-split!)
 (rename mapping mapping/ordered) (rename mapping-unfold mapping-unfold/ordered)
 (rename alist->mapping alist->mapping/ordered) (rename alist->mapping! alist->mapping/ordered!)
 (rename mapping-map mapping-map/monotone) (rename mapping-map mapping-map/monotone!))

((srfi 146 hash) (scheme mapping hash)
 comparator? hashmap? hashmap hashmap-unfold alist->hashmap make-hashmap-comparator
 hashmap-comparator (rename alist->mapping! alist->hashmap!)
 (rename mapping-contains? hashmap-contains?) (rename mapping-empty? hashmap-empty?)
 (rename mapping-disjoint? hashmap-disjoint?) (rename mapping-key-comparator hashmap-key-comparator)
 (rename mapping-size hashmap-size) (rename mapping-copy hashmap-copy)
 (rename mapping-ref hashmap-ref) (rename mapping-ref/default hashmap-ref/default)
 (rename mapping-adjoin! hashmap-adjoin!) (rename mapping-set! hashmap-set!)
 (rename mapping-replace! hashmap-replace!) (rename mapping-delete! hashmap-delete!)
 (rename mapping-delete-all! hashmap-delete-all!) (rename mapping-intern! hashmap-intern!)
 (rename mapping-update! hashmap-update!) (rename mapping-update!/default hashmap-update!/default)
 (rename mapping-pop! hashmap-pop!) (rename mapping-search! hashmap-search!)
 (rename mapping-adjoin hashmap-adjoin) (rename mapping-set hashmap-set)
 (rename mapping-replace hashmap-replace) (rename mapping-delete hashmap-delete)
 (rename mapping-delete-all hashmap-delete-all) (rename mapping-intern hashmap-intern)
 (rename mapping-update hashmap-update) (rename mapping-update/default hashmap-update/default)
 (rename mapping-pop hashmap-pop) (rename mapping-search hashmap-search)
 (rename mapping-find hashmap-find) (rename mapping-any? hashmap-any?)
 (rename mapping-every? hashmap-every?) (rename mapping-fold hashmap-fold)
 (rename mapping-count hashmap-count) (rename mapping-for-each hashmap-for-each)
 (rename mapping-map->list hashmap-map->list) (rename mapping-keys hashmap-keys)
 (rename mapping-values hashmap-values) (rename mapping-entries hashmap-entries)
 (rename mapping->alist hashmap->alist) (rename mapping-map hashmap-map)
 (rename mapping-filter! hashmap-filter!) (rename mapping-remove! hashmap-remove!)
 (rename mapping-filter hashmap-filter) (rename mapping-remove hashmap-remove)
 (rename mapping-partition hashmap-partition) (rename mapping=? hashmap=?)
 (rename mapping<? hashmap<?) (rename mapping>? hashmap>?) (rename mapping<=? hashmap<=?)
 (rename mapping>=? hashmap>=?) (rename mapping-union! hashmap-union!)
 (rename mapping-difference! hashmap-difference!) (rename mapping-xor! hashmap-xor!)
 (rename mapping-intersection! hashmap-intersection!) (rename mapping-union hashmap-union)
 (rename mapping-intersection hashmap-intersection) (rename mapping-difference hashmap-difference)
 (rename mapping-xor hashmap-xor) (rename mapping-partition hashmap-partition!))

((srfi 151) (scheme bitwise)
 bitwise-and bitwise-ior bitwise-xor bitwise-eqv bitwise-not bitwise-nand bitwise-nor bitwise-andc1
 bitwise-andc2 bitwise-orc1 bitwise-orc2 arithmetic-shift bit-count integer-length bitwise-if
 bit-set? copy-bit bit-swap any-bit-set? every-bit-set? first-set-bit bit-field bit-field-any?
 bit-field-every? bit-field-clear bit-field-set bit-field-replace bit-field-replace-same
 bit-field-rotate bit-field-reverse bits->list list->bits bits->vector vector->bits bits
 bitwise-fold bitwise-for-each bitwise-unfold make-bitwise-generator)

((srfi 158) (scheme generator)
 list->generator generator circular-generator make-iota-generator make-range-generator
 make-coroutine-generator make-for-each-generator vector->generator reverse-vector->generator
 string->generator bytevector->generator make-unfold-generator gcons* gappend gflatten ggroup gmerge
 gmap gcombine gfilter gremove gstate-filter gtake gdrop gtake-while gdrop-while gdelete
 gdelete-neighbor-dups gindex gselect generator-fold generator->reverse-list generator->list
 generator->vector generator->string generator->vector! generator-for-each generator-map->list
 generator-find generator-count generator-any generator-every generator-unfold make-accumulator
 count-accumulator list-accumulator reverse-list-accumulator vector-accumulator
 reverse-vector-accumulator string-accumulator sum-accumulator product-accumulator
 bytevector-accumulator vector-accumulator! bytevector-accumulator!)

((framewright)
 true false nil 1+ 1- add1 sub1 cube exact-nonnegative-integer? void identity atom? random runtime
 real-time gensym symbol-append symbol<? framewright::assert framewright::fluid-let
 framewright::let/cc framewright::time sort sort! fold-left list-head sublist except-last-pair remq
 assp

 subvector vector-grow make-initialized-vector printf fprintf write-line call-with-output-string
 call-with-input-string with-output-to-string with-input-from-string framewright::cons-stream
 the-empty-stream stream-nil framewright::stream-null? framewright::stream-pair?
 framewright::stream-car framewright::stream-cdr framewright::stream framewright::list->stream
 framewright::stream->list stream-head stream-tail framewright::stream-ref framewright::stream-map
 framewright::stream-for-each framewright::stream-filter framewright::stream-append format
 (rename 1- -1+) (rename add1 inc) (rename sub1 dec) (rename gensym generate-uninterned-symbol)
 (rename make-initialized-vector build-vector) (rename framewright::stream-null? empty-stream?)
 (rename framewright::stream-car stream-first) (rename framewright::stream-cdr stream-rest)
 (rename call-with-current-continuation call/1cc) user-initial-environment
 (rename user-initial-environment system-global-environment) (rename remove remp)
 (rename find-tail memp) (rename any exists) (rename every for-all)
 (rename call-with-output-string call-with-string-output-port))
