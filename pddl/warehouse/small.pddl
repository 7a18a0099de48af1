; Two robots and two parcels. Bo must recharge before it can be of use.
;
;   dock --10-- shelf-a --8-- packing
;     |                          |
;     +----6---- shelf-b ---12---+
(define (problem small)
  (:domain warehouse)
  (:objects ada bo - robot
            books lamp - parcel
            dock shelf-a shelf-b packing - place)

  (:init
    (charger dock)
    (aisle dock shelf-a) (= (metres dock shelf-a) 10)
    (aisle shelf-a dock) (= (metres shelf-a dock) 10)
    (aisle dock shelf-b) (= (metres dock shelf-b) 6)
    (aisle shelf-b dock) (= (metres shelf-b dock) 6)
    (aisle shelf-a packing) (= (metres shelf-a packing) 8)
    (aisle packing shelf-a) (= (metres packing shelf-a) 8)
    (aisle shelf-b packing) (= (metres shelf-b packing) 12)
    (aisle packing shelf-b) (= (metres packing shelf-b) 12)

    (at ada shelf-a) (empty ada) (= (speed ada) 1) (= (battery ada) 30) (= (capacity ada) 40)
    (at bo dock)     (empty bo)  (= (speed bo) 2)  (= (battery bo) 5)   (= (capacity bo) 50)

    (stored books shelf-a)
    (stored lamp shelf-b))

  (:goal (and (stored books packing) (stored lamp packing)))
  (:metric minimize (total-time)))
