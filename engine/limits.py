"""How large an input may be. All are well above what real networks and archives need."""

MOST_UPLOAD_BYTES = 100 * 2**20  # in the dashboard
MOST_FILE_BYTES = 2**30  # on the command line
# What reading one upload may take. Parsed, text takes up to 20 times its size.
READING_BYTES, READING_BYTES_PER_BYTE = 900 * 2**20, 20
READING_SECONDS, READING_SECONDS_PER_MB = 60, 3  # of processor time
MOST_LOGO_PIXELS = 25_000_000
MOST_TEMPLATE_BYTES = 5 * 2**20  # that a project keeps of a PowerPoint template: all but its slides
MOST_UNPACKED_TEMPLATE_BYTES, MOST_TEMPLATE_PARTS = 150 * 2**20, 5000  # with its slides
MOST_UNPACKED_BYTES = 400 * 2**20
MOST_PACKED_FILES = 50_000
MOST_NESTING = 64  # of JSON and XML
MOST_ROWS = 2_000_000  # of a table; 50 years of quarter-hours are 1.75 million
MOST_CELLS = 30_000_000  # of a workbook, counting the empty ones between those that are filled
MOST_BUSES = 100_000
MOST_BRANCHES = 250_000
MOST_FILL = 60_000_000  # multiplications in one factorisation; 70,000 real buses need 5 million
MOST_STORM_STEPS = 10_000
MOST_LINE_STEPS = 30_000_000

MOST_DATASETS = 500  # GIS files in one upload, such as tiles
MOST_BANDS = 1000  # of a raster
MOST_FEATURES = 500_000  # in a GIS file
MOST_KEPT_POINTS = 1_000_000  # of the polygons or routes that a project keeps
MOST_RASTER_CELLS = 10**10  # over the grid
MOST_MAPS = 12  # return periods of one footprint
MOST_EVENTS = 100_000  # of a planner's set, near the grid
MOST_EVENT_MAP_BYTES = 30 * 2**20  # that a project keeps of a set whose events are each a map
MOST_SHIFT_KM = 150  # by which a record's events are moved
MOST_FOOTPRINTS = 30
MOST_PROJECTS = 300  # of a planner's own, as candidates for a plan
MOST_PROGRAMME_YEARS = 25
CALENDAR_YEARS = range(2000, 2201)  # in which a programme may lie
