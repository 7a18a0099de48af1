(define (problem one-parcel)
  (:domain courier)
  (:objects ash birch cedar - town van1 - van letter box - parcel)
  (:init
    (road ash birch) (road birch ash) (road birch cedar) (road cedar birch)
    (at van1 ash) (at letter ash) (at box cedar) (= (fuel van1) 20))
  (:goal (and (at letter birch) (at box cedar))))
