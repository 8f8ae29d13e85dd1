import sys

from femrotor.cli import main

sys.exit(main())
