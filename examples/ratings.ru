# Gives each door in a wall with a fire rating that wall's rating.
INSERT { ?door prop:FireRating ?rating }
WHERE { ?wall prop:FireRating ?rating ; sbim:hasOpening/sbim:filledBy ?door . ?door sbim:isA sbim:Door }
