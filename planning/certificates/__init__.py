"""The checker of certificates, in whole numbers. ``spec/certificates.md`` has the argument.

Read `stands`, `terms`, `moves`, `needs`, `ways` and `bound`, in that order.
"""

from railspec.domain.certificate import Assumption, Branch, Certificate, Fare, Share, Toll
from railspec.planning.certificates.bound import Certified, check_certificate

__all__ = ["Assumption", "Branch", "Certificate", "Certified", "Fare", "Share", "Toll", "check_certificate"]
